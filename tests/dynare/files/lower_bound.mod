// A known fall in the natural rate, with a floor under the policy rate.
var x pi i;
varexo natural;
parameters beta kappa phi;
beta = 0.99; kappa = 0.1; phi = 1.5;

model;
x = x(+1) - (i - pi(+1) - natural);
pi = beta*pi(+1) + kappa*x;
[name='rule', mcp='i > 0']
i = 1 + phi*pi;
end;

initval;
natural = 1;
i = natural;
end;
steady;

shocks;
var natural;
periods 1:3 5;
values -1 (kappa*2);
end;
perfect_foresight_setup(periods=30);
perfect_foresight_solver(lmmcp);
