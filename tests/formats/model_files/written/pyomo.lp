\* Source Pyomo model name=unknown *\

max 
x1:
+7 x2
+3 x3
+2 x4
-1 x5
+1 x6

s.t.

c_u_x7_:
+1 x3
+1 x4
<= 8

r_l_x8_:
+1 x4
+1 x5
>= 2

r_u_x8_:
+1 x4
+1 x5
<= 6

c_l_x9_:
+1 x5
+1 x6
>= -10

bounds
   1 <= x2 <= 1
   0 <= x3 <= 5
   0 <= x4 <= +inf
   -inf <= x5 <= +inf
   -inf <= x6 <= -1
end
