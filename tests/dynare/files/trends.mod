// Growth written in levels, with a trend for each of technology and prices.
var g inflation;
varexo e m;
parameters alpha beta mean_growth;
trend_var(growth_factor=g) A;
log_trend_var(log_growth_factor=inflation) logP;
var(deflator=A) c k y;
var(log_deflator=logP) log_wage;
var past;

alpha = 0.3;
beta = 0.97;
mean_growth = 1.01;

model;
log(g/mean_growth) = 0.5*log(g(-1)/mean_growth) + e;
inflation = 0.02 + 0.4*inflation(-1) + m;
y = k(-1)^alpha*A^(1 - alpha);
c + k = y + 0.9*k(-1);
[name='Euler']
1/c = beta/c(+1)*(alpha*y(+1)/k + 0.9);
log_wage = 0.5*log_wage(-1) + 0.5*logP(+1) + log(y/A);
past = y(-2)/A(+1);
end;

initval;
g = 1; c = 1; k = 3; y = 1.4; past = 1;
end;
steady(tolf=1e-12);

shocks;
var e; stderr 0.01;
var m; stderr 0.002;
end;
stoch_simul(order=1, irf=12, nograph, nomoments);
