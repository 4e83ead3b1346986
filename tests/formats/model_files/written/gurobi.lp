\ Model plant
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 make[a,1] + 2 make[b-c,2] - gen + net-loss + 7 Constant
Subject To
 cap[1]: make[a,1] + make[b-c,2] <= 8
 band: make[b-c,2] + gen + Rgband = 6
Lazy Constraints 2
 floor: gen + net-loss >= -10
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 make[a,1] <= 5
 gen free
 -infinity <= net-loss <= -1
 Rgband <= 4
 Constant = 1
End
