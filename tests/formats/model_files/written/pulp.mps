*SENSE:Maximize
NAME          plant
ROWS
 N  OBJ
 L  cap
 G  _C1
 L  _C2
 G  _C3
COLUMNS
    2nd       cap        1.000000000000e+00
    2nd       _C1        1.000000000000e+00
    2nd       _C2        1.000000000000e+00
    2nd       OBJ        2.000000000000e+00
    gen       _C1        1.000000000000e+00
    gen       _C2        1.000000000000e+00
    gen       _C3        1.000000000000e+00
    gen       OBJ       -1.000000000000e+00
    make_('a',_1)  cap        1.000000000000e+00
    make_('a',_1)  OBJ        3.000000000000e+00
    net_loss  _C3        1.000000000000e+00
    net_loss  OBJ        1.000000000000e+00
RHS
    RHS       cap        8.000000000000e+00
    RHS       _C1        2.000000000000e+00
    RHS       _C2        6.000000000000e+00
    RHS       _C3       -1.000000000000e+01
BOUNDS
 FR BND       gen     
 UP BND       make_('a',_1)   5.000000000000e+00
 MI BND       net_loss
 UP BND       net_loss  -1.000000000000e+00
ENDATA
