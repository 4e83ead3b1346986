NAME plant
OBJSENSE MAX
ROWS
 N  OBJ
 L  cap[1]  
 E  band    
LAZYCONS 2
 G  floor   
COLUMNS
    make[a,1]  OBJ       3
    make[a,1]  cap[1]    1
    make[b-c,2]  OBJ       2
    make[b-c,2]  cap[1]    1
    make[b-c,2]  band      1
    gen       OBJ       -1
    gen       band      1
    gen       floor     1
    net-loss  OBJ       1
    net-loss  floor     1
    Rgband    band      1
RHS
    RHS1      OBJ       -7
    RHS1      cap[1]    8
    RHS1      band      6
    RHS1      floor     -10
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 UP BND1      make[a,1]  5
 FR BND1      gen     
 MI BND1      net-loss
 UP BND1      net-loss  -1
 UP BND1      Rgband    4
ENDATA
