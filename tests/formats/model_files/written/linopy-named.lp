max

obj:

+3.0 make(a)#0
+2.0 make(b-c)#1
-1.0 gen#2
+1.0 n#3


s.t.

con0#0:
+1.0 make(a)#0
+1.0 make(b-c)#1
<= 8.0
con1#1:
+1.0 gen#2
+1.0 make(b-c)#1
>= 2.0
con2#2:
+1.0 gen#2
+1.0 make(b-c)#1
<= 6.0
con3#3:
+1.0 n#3
+1.0 gen#2
>= -10.0


bounds

+0.0 <=  make(a)#0 <= +5.0
+0.0 <=  make(b-c)#1 <= +inf
-inf <=  gen#2 <= +inf
-inf <=  n#3 <= -1.0
end
