# Synthetic well
~Version
VERS. 2.0 :
WRAP. NO :
~Well
NULL. -999.25 :
WELL. W1 :
X.m 612015 :
Y.m 5184005 :
EKB.m 0 :
~Curve
DEPT.m :
FACIES. :
~A
0.5 1
1.5 -999.25
2.5 2
