* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1       
 L  cap[1]     
 G  band       
 G  floor      
COLUMNS
    make[a,1]    obj1                               3
    make[a,1]    cap[1]                             1
    raw steel 2  obj1                               2
    raw steel 2  cap[1]                             1
    raw steel 2  band                               1
    gen          obj1                              -1
    gen          band                               1
    gen          floor                              1
    net-loss     obj1                               1
    net-loss     floor                              1
RHS
    rhs          obj1                              -7
    rhs          cap[1]                             8
    rhs          band                               2
    rhs          floor                            -10
RANGES
    rng          band                               4
BOUNDS
 UP bnd          make[a,1]                          5
 FR bnd          gen        
 MI bnd          net-loss   
 UP bnd          net-loss                          -1
ENDATA
