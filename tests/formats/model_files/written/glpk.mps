* Problem:    plant
* Class:      LP
* Rows:       3
* Columns:    4
* Non-zeros:  6
* Format:     Free MPS
*
NAME plant
ROWS
 N R0000000
 L cap[1]
 E band
 G floor
COLUMNS
 make[a,1] R0000000 3 cap[1] 1
 make[b-c,2] R0000000 2 band 1
 make[b-c,2] cap[1] 1
 gen R0000000 -1 floor 1
 gen band 1
 net-loss R0000000 1 floor 1
RHS
 RHS1 R0000000 7 cap[1] 8
 RHS1 band 2 floor -10
RANGES
 RNG1 band 4
BOUNDS
 UP BND1 make[a,1] 5
 FR BND1 gen
 MI BND1 net-loss
 UP BND1 net-loss -1
ENDATA
