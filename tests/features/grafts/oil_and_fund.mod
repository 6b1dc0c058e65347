// A real business cycle with oil, a government that spends part of it, and a fund that delays its use.
var output consumption investment capital hours wage government_spending oil_revenue fund fund_credit imports productivity chi;
varexo e_productivity e_oil e_spending;
parameters beta alpha delta mc;
beta = 0.99; alpha = 0.33; delta = 0.025; mc = 5/6;
model;
chi*hours*consumption = wage;
wage = mc*(1-alpha)*output/hours;
1/consumption = beta/consumption(+1)*(mc*alpha*output(+1)/capital + 1 - delta);
output = productivity*capital(-1)^alpha*hours^(1-alpha);
output + imports = consumption + investment + government_spending;
imports = oil_revenue - (fund - fund(-1));
fund = fund(-1) + 0.2*oil_revenue + 0.5*fund_credit(-1) - fund_credit;
fund_credit = 0.12*fund(-1);
#oil = log(oil_revenue/(0.15*steady_state(output)));
oil = 0.8*log(oil_revenue(-1)/(0.15*steady_state(output))) + e_oil;
log(government_spending/(0.2*steady_state(output))) = 0.9*log(government_spending(-1)/(0.2*steady_state(output)))
    + 0.1*0.5*0.65*0.15/0.2*oil + e_spending;
log(productivity) = 0.95*log(productivity(-1)) + e_productivity;
capital = (1-delta)*capital(-1) + investment;
[static] hours = 1/3;
[dynamic] chi = steady_state(chi);
end;
initval; output=0.9; consumption=0.7; investment=0.18; capital=7; hours=1/3; wage=1.5; government_spending=0.18;
oil_revenue=0.14; fund=0.45; fund_credit=0.05; imports=0.14; productivity=1; chi=6; end;
shocks; var e_productivity; stderr 0.007; var e_oil; stderr 0.1; var e_spending; stderr 0.01; end;
