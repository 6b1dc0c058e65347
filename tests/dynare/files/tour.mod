/* A model without economic sense, which uses as much of the language as one file can. */
@#define regions = ["n", "s"]
@#define window = 3
@#define share(i) = i / sum(1:window)
@#ifndef persistence
  @# define persistence = 0.8   // unless it is given
@#endif

close all; clc
warning off
//*************** a banner, and no block comment ***************
VAR y $y_{\%}$ (long_name='output; // gross'), c, k, lambda, pi, I
@#for r in regions
    a_@{r}
@#endfor
    average forecast_error news floor_ slope level_ gap dy;
var price;
varexo e_n e_s u $\upsilon$ tfp;
parameters alpha beta delta gamma, rho N spare never_set hours;
predetermined_variables k;

annual = 4;            % a MATLAB helper
rate = 2^3^2 / 16e2; spare = 7;
if rate > 0.03 && annual ~= 1
    scale = 2^-1*4;
else
    scale = 100;
end
alpha = .3; beta = 1/(1 + rate/annual);
delta = 25d-3;
gamma = -2^2 + 3*scale;
rho = @{persistence};
N = 2*-3 + 7. + (alpha > 1) + normcdf(0.2, 0.1, 2)
    - NORMPDF(1);
set_param_value('alpha', alpha + 0.03)
fprintf('alpha = %g; beta = %g\n', alpha, beta);
options_.noprint = 1;

MODEL;
#return_ = alpha*y(+1)/k(1) + 1 - delta;
[name='Euler equation']
lambda = beta*lambda (+1)*return_;
[name = 'marginal utility', note='kept']
lambda - c^-gamma;
y = tfp*EXP(a_n + a_s/2)*k^alpha*hours^(1 - alpha);
k(+1) = (1 - delta(-1))*k + I;
y = c + I;
@#for (r, other) in regions*regions when r != other
a_@{r} = rho*a_@{r}(-1) + 0.05*a_@{other}(-2) + e_@{r};
@#endfor
average =
@#for i in 1:window
  + @{share(i)}*ln(y(@{-i}))
@#endfor
;
forecast_error = log(c) - EXPECTATION(-2)(log(c)) + N*(c(+3)/c - 1);
news = 0.5*news(-1) + u(-3) + u(+1) + 0.3*u;
floor_ = max(0, news) + 2*min(a_n, 3*news) + abs(c - 10) + sign(c)*(y > 0)*a_s;
slope = normcdf(a_n, 0.1, 2) + normpdf(news) + erf(a_s) + cbrt(c) + log10(y) + sqrt(k) + atan(c)*cos(y);
[dynamic] level_ = level_(-1) + diff(log(y));
[static] level_ = 2;
gap = y/steady_state(y) - c/STEADY_STATE(y - I);
dy = diff(y(-1));
pi = 0.5*pi(+1) + 0.1*gap;
price = price(-1) + pi;
END;

initval;
tfp = 1.1;
price = 2*tfp;
end;

steady_state_model;
ratio = alpha/(1/beta - 1 + delta);
ratio = (tfp*ratio)^(1/(1 - alpha));
y = 1;
hours = y/(tfp*ratio^alpha);
k = ratio*hours;
I = delta*k;
c = y - I;
lambda = c^(-gamma);
floor_ = 10 - c;
slope = normcdf(0, 0.1, 2) + normpdf(0) + c^(1/3) + sqrt(k) + atan(c)*cos(1);
level_ = 2;
end;

steady;
shocks;
var e_n = 0.01^2;
var e_s; stderr 0.02*c;
corr e_n, e_s = 0.3;
end;
shocks;
var u; stderr hours/10;
var u, e_n = -1e-5;
end;

varobs y c;
estimated_params;
rho, 0.7, 0.1, 0.9, BETA_PDF, 0.6, 0.1;
stderr e_n, Inv_Gamma_Pdf, 0.01, inf;
corr e_s, e_n, normal_pdf, 0, 0.2;
end;

check;
stoch_simul(order=1, irf=12, nograph, nomoments);
rho = 0.1;
for index = 1:2, disp(index'); end
