tank,site=a pump=0i,level=1.5 1777888800000000000
tank,site=a pump=1i,level=1.5 1777888802000000000
tank,site=a pump=1i,level=2.5 1777888804000000000
tank,site=a pump=0i,level=3.0 1777888806000000000
