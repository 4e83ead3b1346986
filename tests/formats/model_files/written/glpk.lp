\* Problem: plant *\

Minimize
 obj: + 3 make(a,1) + 2 make(b~c,2) - gen + net~loss
\* constant term = 7 *\

Subject To
 cap(1): + make(b~c,2) + make(a,1) <= 8
 band: + gen + make(b~c,2) - ~r_2 = 2
 floor: + net~loss + gen >= -10

Bounds
 0 <= ~r_2 <= 4
 0 <= make(a,1) <= 5
 gen free
 -Inf <= net~loss <= -1

End
