lo=0.5; mix=0.0; opwise=0; lw=(4,); ot=(5,); mt=(10,); pop=8; L=12000; close=0.6; noise=0.5; pw=1.0
load={}; seq={}; log=0
