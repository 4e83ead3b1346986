NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  c0      
 G  c1      
 L  c2      
 G  c3      
COLUMNS
    x0        Obj       3
    x0        c0        1
    x1        Obj       2
    x1        c0        1
    x1        c1        1
    x1        c2        1
    x2        Obj       -1
    x2        c1        1
    x2        c2        1
    x2        c3        1
    x3        Obj       1
    x3        c3        1
RHS
    RHS_V     c0        8
    RHS_V     c1        2
    RHS_V     c2        6
    RHS_V     c3        -10
BOUNDS
 UP BOUND     x0        5
 FR BOUND     x2      
 MI BOUND     x3      
 UP BOUND     x3        -1
ENDATA
