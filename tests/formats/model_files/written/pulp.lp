\* plant *\
Maximize
OBJ: 2 2nd - gen + 3 make_('a',_1) + net_loss
Subject To
_C1: 2nd + gen >= 2
_C2: 2nd + gen <= 6
_C3: gen + net_loss >= -10
cap: 2nd + make_('a',_1) <= 8
Bounds
 gen free
 make_('a',_1) <= 5
 -inf <= net_loss <= -1
End
