~Version
VERS. 3.0 :
DLM . COMMA :
~Well
NULL. -999.25 :
WELL. Synthetic 3 :
X.M 612015 :
Y.M 5184005 :
~Log_Parameter
DREF. KB : {S} | RUN[1]
PDAT. GL :
EPD.M -1 :
APD.M 1 :
~Inclinometry_Definition
MD.M :
DEVI.DEG :
AZIM.DEG :
~Inclinometry_Data | Inclinometry_Definition
0,0,0
3,20,45
~Core_Definition
CORT.M : {F}
CORB.M : {F}
CDES. : {S}
~Core_Data[1] | Core_Definition
0,1,"a"
1,2.5,b
