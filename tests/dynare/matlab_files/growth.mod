// A growth model whose steady-state file finds hours by a search, and sets two parameters.
var y c k n z;
varexo e g;
parameters alpha beta delta psi rho ky y_bar;
alpha = 0.33; beta = 0.99; psi = 1.7; rho = 0.9; ky = 10;
model;
y = exp(z) * k(-1)^alpha * n^(1 - alpha);
1/c = beta/c(+1) * (alpha*y(+1)/k + 1 - delta);
psi*c*n = (1 - alpha)*y/n;
k = (1 - delta)*k(-1) + y - c - g*y_bar;
z = rho*z(-1) + e;
end;
initval; g = 0.1; end;
shocks; var e; stderr 0.01; end;
