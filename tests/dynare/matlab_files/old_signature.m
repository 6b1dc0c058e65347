function [ys, check] = any_name(junk, exo)
%{
The form of Dynare 4.5 and before, where names are the rows of a matrix.
%}
global M_
for i = 1:size(M_.params, 1)
    p.(deblank(M_.param_names(i,:))) = M_.params(i);
end
p.delta = p.alpha/p.ky - 1/p.beta + 1;
check = p.delta < 0;
if check, return; end
started = datestr(now); label = mat2str(rand(2));
fprintf('%s %s\n', started, label);
[x, rc] = csolve(@gaps, [0.5; 1], [], 1e-10, 100, p, exo(2));
n = x(1); y = x(2); k = p.ky*y; c = (1 - exo(2))*y - p.delta*k; z = 0;
M_.params(strmatch('delta', M_.param_names, 'exact')) = p.delta;
set_param_value('y_bar', y);
save guesses x
ys = zeros(M_.endo_nbr, 1);
for i = 1:M_.endo_nbr
    eval(['ys(' int2str(i) ') = ' M_.endo_names(i,:) ';']);
end

function f = gaps(x, p, g)
f(1) = x(2) - (p.ky*x(2))^p.alpha * x(1)^(1 - p.alpha);
f(2) = p.psi*(1 - g - p.delta*p.ky)*x(1)^2 - (1 - p.alpha);
