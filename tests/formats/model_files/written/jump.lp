maximize
obj: 7 + 3 make_a,1_ + 2 make_b_c,2_ - 1 gen + 1 net_loss
subject to
cap_1_: 1 make_a,1_ + 1 make_b_c,2_ <= 8
idle: 0 <= 1
floor: 1 gen + 1 net_loss >= -10
band: 2 <= 1 make_b_c,2_ + 1 gen <= 6
Bounds
0 <= make_a,1_ <= 5
make_b_c,2_ >= 0
gen free
-infinity <= net_loss <= -1
End
