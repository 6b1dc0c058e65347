// fiscal_monetary: annual New Keynesian oil economy with Rotemberg prices, money in
// utility and a money-growth rule. After Saadatmehr and Ghaffari
//; see docs/economies/fiscal_monetary.md. Numbers in brackets are
// the paper's equation numbers. Variables are real levels, rates are gross (except the
// rental rate), stocks are dated end of period.

var consumption hours money capital investment marginal_utility nominal_rate real_rate
    output wage rental_rate marginal_cost inflation price_adjustment_cost profits
    oil_revenue imports government_spending taxes seigniorage money_growth
    productivity walras_residual;

varexo e_productivity e_spending e_oil e_money;

parameters beta sigma inv_frisch money_curvature alpha delta elasticity price_cost
    oil_budget_share rho_money phi_inflation phi_output accommodation
    rho_productivity rho_spending rho_oil
    spending_to_output oil_to_output taxes_to_spending money_to_spending hours_ss
    inflation_ss output_ss spending_ss oil_ss labour_weight money_weight;

// Posterior estimates (Table 3); delta is from Table 1
beta               = 0.8987;
sigma              = 1.4846;
inv_frisch         = 2.8933;
money_curvature    = 2.3964;
alpha              = 0.425;
delta              = 0.042;
elasticity         = 4.329;
price_cost         = 4.26;
oil_budget_share   = 0.8;     // prior mean; the printed posterior, 0.050, is not credible
rho_money          = 0.796;
phi_inflation      = -1.413;
phi_output         = -2.298;
rho_productivity   = 0.892;
rho_spending       = 0.583;
rho_oil            = 0.265;
// Response of money growth to a spending innovation. 0 is the paper's rule; 2.18 is fitted to
// the fiscal row of Table 4.
accommodation      = 0;
// Steady-state targets (Table 1, except hours). The remaining six parameters are
// derived from them in steady_state_model.
spending_to_output = 0.29;
oil_to_output      = 0.212;
taxes_to_spending  = 0.273;
money_to_spending  = 0.97;
hours_ss           = 1/3;

model;
// ---- Household (its budget is left out and checked in walras_residual)
[name='consumption choice (31)']
marginal_utility = consumption^(-sigma);
[name='labour supply (32)']
labour_weight*hours^inv_frisch = marginal_utility*wage;
[name='money demand (33)']
marginal_utility = money_weight*money^(-money_curvature) + beta*marginal_utility(+1)/inflation(+1);
[name='capital choice (34)']
marginal_utility = beta*marginal_utility(+1)*(rental_rate(+1) + 1 - delta);
[name='capital accumulation (39)']
capital = (1 - delta)*capital(-1) + investment;
[name='nominal bond, zero net supply']
marginal_utility = beta*marginal_utility(+1)*nominal_rate/inflation(+1);
[name='real bond, zero net supply']
marginal_utility = beta*marginal_utility(+1)*real_rate;

// ---- Firms
[name='production (38)']
output = productivity*capital(-1)^alpha*hours^(1 - alpha);
[name='labour demand (36)']
wage = marginal_cost*(1 - alpha)*output/hours;
[name='capital demand (37)']
rental_rate = marginal_cost*alpha*output/capital(-1);
[name='price setting (35)']
price_cost*(inflation/inflation_ss - 1)*inflation/inflation_ss
    = 1 - elasticity + elasticity*marginal_cost
    + beta*price_cost*marginal_utility(+1)/marginal_utility
      *(inflation(+1)/inflation_ss - 1)*inflation(+1)/inflation_ss*output(+1)/output;
[name='price adjustment cost (18)']
price_adjustment_cost = price_cost/2*(inflation/inflation_ss - 1)^2*output;
[name='profits (19)']
profits = output - wage*hours - rental_rate*capital(-1) - price_adjustment_cost;
[name='productivity (43)']
log(productivity) = rho_productivity*log(productivity(-1)) + e_productivity;

// ---- Oil and the rest of the world
[name='oil revenue (45)']
log(oil_revenue/oil_ss) = rho_oil*log(oil_revenue(-1)/oil_ss) + e_oil;
[name='balance of payments']
imports = oil_budget_share*oil_revenue;

// ---- Government (lump-sum taxes balance the budget)
[name='government spending (44)']
log(government_spending/spending_ss) = rho_spending*log(government_spending(-1)/spending_ss) + e_spending;
[name='government budget (41)']
government_spending = taxes + oil_budget_share*oil_revenue + seigniorage;

// ---- Central bank
[name='money-growth rule (40)']
log(money_growth/inflation_ss) = rho_money*log(money_growth(-1)/inflation_ss)
    + phi_inflation*log(inflation/inflation_ss) + phi_output*log(output/output_ss)
    + accommodation*e_spending + e_money;
[name='growth of nominal money']
money_growth = money*inflation/money(-1);
[name='central bank budget']
seigniorage = money - money(-1)/inflation;

// ---- Market clearing and Walras' law
[name='goods market (42)']
output + imports = consumption + investment + government_spending + price_adjustment_cost;
[name='household budget (2), income less outlays']
walras_residual = wage*hours + rental_rate*capital(-1) + profits + money(-1)/inflation
    - consumption - investment - money - taxes;
end;

steady_state_model;
// Trend inflation is the rate whose seigniorage closes the government budget
inflation_ss = 1/(1 - (1 - taxes_to_spending - oil_budget_share*oil_to_output/spending_to_output)/money_to_spending);
productivity = 1;
hours = hours_ss;
inflation = inflation_ss;
money_growth = inflation_ss;
real_rate = 1/beta;
nominal_rate = inflation_ss/beta;
rental_rate = 1/beta - 1 + delta;
marginal_cost = (elasticity - 1)/elasticity;
capital = hours*(alpha*marginal_cost/rental_rate)^(1/(1 - alpha));
output = capital^alpha*hours^(1 - alpha);
investment = delta*capital;
wage = marginal_cost*(1 - alpha)*output/hours;
price_adjustment_cost = 0;
profits = (1 - marginal_cost)*output;
output_ss = output;
spending_ss = spending_to_output*output;
oil_ss = oil_to_output*output;
government_spending = spending_ss;
oil_revenue = oil_ss;
imports = oil_budget_share*oil_revenue;
consumption = output + imports - investment - government_spending;
marginal_utility = consumption^(-sigma);
money = money_to_spending*government_spending;
seigniorage = money*(1 - 1/inflation);
taxes = taxes_to_spending*government_spending;
labour_weight = marginal_utility*wage/hours^inv_frisch;
money_weight = marginal_utility*(1 - beta/inflation)*money^money_curvature;
walras_residual = 0;
end;

shocks;
var e_productivity; stderr 0.0615;
var e_spending;     stderr 0.0615;
var e_oil;          stderr 0.317;
var e_money;        stderr 0.337;
end;

steady;
check;
stoch_simul(order=1, irf=40, nograph);
