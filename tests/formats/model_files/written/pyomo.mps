* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MAX
ROWS
 N  x5
 L  c_u_x6_
 G  r_l_x7_
 L  r_u_x7_
 G  c_l_x8_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x1 x5 3
     x1 c_u_x6_ 1
     x2 x5 2
     x2 c_u_x6_ 1
     x2 r_l_x7_ 1
     x2 r_u_x7_ 1
     x3 x5 -1
     x3 r_l_x7_ 1
     x3 r_u_x7_ 1
     x3 c_l_x8_ 1
     x4 x5 1
     x4 c_l_x8_ 1
     ONE_VAR_CONSTANT x5 7
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_u_x6_ 8
     RHS r_l_x7_ 2
     RHS r_u_x7_ 6
     RHS c_l_x8_ -10
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LO BOUND x1 0
 UP BOUND x1 5
 LO BOUND x2 0
 FR BOUND x3
 MI BOUND x4
 UP BOUND x4 -1
ENDATA
