NAME
ROWS
 N  OBJ
 L  cap[1]
 G  floor
 L  band
COLUMNS
    make[a,1] cap[1]    1
    make[a,1] OBJ       3
    make[b-c,2] cap[1]  1
    make[b-c,2] band    1
    make[b-c,2] OBJ     2
    gen       floor     1
    gen       band      1
    gen       OBJ       -1
    net_loss  floor     1
    net_loss  OBJ       1
RHS
    rhs       cap[1]    8
    rhs       floor     -10
    rhs       band      6
    rhs       OBJ       -7
RANGES
    rhs       band      4
BOUNDS
 LO bounds    make[a,1] 0
 UP bounds    make[a,1] 5
 LO bounds    make[b-c,2] 0
 PL bounds    make[b-c,2]
 FR bounds    gen
 MI bounds    net_loss
 UP bounds    net_loss  -1
ENDATA
