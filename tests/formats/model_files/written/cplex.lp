\ENCODING=ISO-8859-1
\Problem name: 

Minimize
 obj1: 3 make(a,1)#0 + 2 raw_steel_2#1 - gen#2 + netmloss#3 + 7
Subject To
 cap(1)#0: make(a,1)#0 + raw_steel_2#1 <= 8
 band#1:   raw_steel_2#1 + gen#2 - Rgband#1  = 2
 floor#2:  gen#2 + netmloss#3 >= -10
Bounds
 0 <= make(a,1)#0 <= 5
      gen#2 Free
 -Inf <= netmloss#3 <= -1
 0 <= Rgband#1 <= 4
End
