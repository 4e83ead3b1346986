* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 L  cap     
 L  band    
 G  floor   
COLUMNS
    make_a_1  obj1                            3
    make_a_1  cap                             1
    make b    obj1                            2
    make b    cap                             1
    make b    band                            1
    débit    obj1                           -1
    débit    band                            1
    débit    floor                           1
    net_loss  obj1                            1
    net_loss  floor                           1
RHS
    rhs       obj1                           -7
    rhs       cap                             8
    rhs       band                            6
    rhs       floor                         -10
RANGES
    rng       band                            4
BOUNDS
 UP bnd       make_a_1                        5
 FR bnd       débit  
 MI bnd       net_loss
 UP bnd       net_loss                       -1
ENDATA
