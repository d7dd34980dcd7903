lo=0.5; mix=0.4; opwise=1; lw=(4,8,24); ot=(3,4,5); mt=(4,6); pop=8; L=6000; close=0.6; noise=0.5; pw=1.0; bh=(0,)
load={}; seq={}; log=0
