function [ys, params, check] = growth_steadystate(ys, exo, M_, options_)
% The form that Dynare has called since version 4.6.
NumberOfParameters = M_.param_nbr;
for ii = 1:NumberOfParameters
  eval([M_.param_names{ii} ' = M_.params(' int2str(ii) ');']);
end
check = 0;
params = M_.params;
delta = alpha/ky - 1/beta + 1;
if delta < 0
  check = 1;
  return
end
share = 1 - delta*ky - exo(strcmp(M_.exo_names, 'g'));
[n, ~, flag] = fzero(@(n) psi*share*n^2 - ...
                          (1 - alpha), 0.5, optimset('Display', 'off', 'TolX', 1e-14));
if flag <= 0, error('no hours at alpha = %g', alpha), end
y = ky^(alpha/(1 - alpha))*n; k = ky*y; c = share*y; z = 0; y_bar = y;
for ii = 1:length(M_.params)
  eval(['params(' num2str(ii) ') = ' M_.param_names{ii} ';'])
end
for ii = 1:M_.orig_endo_nbr
  ys(ii) = eval(M_.endo_names{ii});
end
end
