// credit_policy: quarterly Gertler-Karadi (2011) economy with central bank lending, at the
// estimates of Davoudi and Bastanzad for Iran; see
// docs/economies/credit_policy.md. Numbers in brackets are the paper's equation numbers. Variables are real
// levels, rates are gross, stocks are dated end of period; real_rate and nominal_rate are set
// at t and paid at t+1. Variables ending in _flex belong to the flexible-price twin.

var output consumption investment hours capital wage marginal_utility real_rate
    bank_value leverage total_leverage bank_loans net_worth deposits spread bank_payout
    wholesale_output utilisation depreciation return_on_capital marginal_cost
    tobin_q net_investment investment_growth adjustment_cost capital_producer_profits
    inflation reset_price calvo_cost calvo_revenue price_dispersion retail_profits
    nominal_rate output_gap stability_gap credit_share government_bonds credit_income taxes
    productivity capital_quality government_spending habit elasticity credit_shift
    net_worth_shift walras_residual
    output_flex consumption_flex hours_flex marginal_utility_flex real_rate_flex
    bank_value_flex leverage_flex bank_loans_flex net_worth_flex deposits_flex spread_flex
    wage_flex utilisation_flex depreciation_flex return_on_capital_flex tobin_q_flex
    investment_growth_flex adjustment_cost_flex net_investment_flex capital_flex
    investment_flex credit_share_flex marginal_cost_flex;

varexo e_productivity e_capital_quality e_spending e_rate e_credit e_net_worth e_habit e_elasticity;

parameters beta habit_ss inv_frisch alpha delta utilisation_curvature investment_cost
    survival elasticity_ss calvo indexation credit_cost
    rho_rate phi_inflation phi_output phi_spread credit_response gap_from_twin spread_differencing
    rho_productivity rho_capital_quality rho_spending rho_credit rho_habit rho_elasticity
    spending_to_output hours_ss inflation_ss leverage_ss spread_ss credit_share_ss
    labour_weight divertible_share startup_share depreciation_slope investment_ss spending_ss;

// Calibrated in the paper (Table 1)
beta                  = 0.9648;
inv_frisch            = 2.2;
alpha                 = 0.412;
delta                 = 0.024;
elasticity_ss         = 4.33;
// Posterior means (Table 2)
habit_ss              = 0.79;
utilisation_curvature = 4.66;
investment_cost       = 0.38;
survival              = 0.91;   // printed as 0.11 with a 90% interval of 0.90-0.93
calvo                 = 0.74;
indexation            = 0.39;
credit_cost           = 0.0016; // printed as 0.16, read as a percentage
rho_productivity      = 0.92;
rho_capital_quality   = 0.43;
rho_spending          = 0.44;
rho_credit            = 0.31;
rho_habit             = 0.33;
rho_elasticity        = 0.4706;
// Policy regime A, the estimated Taylor rule; docs/economies/credit_policy.md lists regimes B, C and D
rho_rate              = 0.24;
phi_inflation         = 1.47;
phi_output            = 0.22;
phi_spread            = 0;
credit_response       = 0;
gap_from_twin         = 1;      // 1: gap against the flexible-price twin; 0: minus the log markup
spread_differencing   = 0;      // 0: stability_gap is the level of the spread; 1: its change
// Steady-state targets. The remaining six parameters are derived from them in steady_state_model.
spending_to_output    = 0.22;
hours_ss              = 1/3;
inflation_ss          = 1;
leverage_ss           = 1/(1 - 0.76);   // deposits fund 76% of bank assets
spread_ss             = 1.0025;
credit_share_ss       = 0.10;

model;
// Inflation relative to the indexation of prices that are not reset
# drift      = inflation/(inflation(-1)^indexation*inflation_ss^(1 - indexation));
# drift_next = inflation(+1)/(inflation^indexation*inflation_ss^(1 - indexation));
// Desired markup relative to its steady state
# markup_wedge = elasticity/(elasticity - 1)*(elasticity_ss - 1)/elasticity_ss;

// ---- Household (its budget is left out and checked in walras_residual)
[name='consumption choice (3)']
marginal_utility = 1/(consumption - habit*consumption(-1))
    - beta*habit(+1)/(consumption(+1) - habit(+1)*consumption);
[name='labour supply (2)']
labour_weight*hours^inv_frisch = marginal_utility*wage;
[name='deposits and government bonds (4)']
marginal_utility = beta*marginal_utility(+1)*real_rate;

// ---- Banks
[name='value of a unit of net worth (9, 11-13)']
bank_value = beta*marginal_utility(+1)/marginal_utility
    *(1 - survival + survival*net_worth_shift(+1)*bank_value(+1))
    *((return_on_capital(+1) - real_rate)*leverage + real_rate);
[name='binding incentive constraint (15)']
bank_value = divertible_share*leverage;
[name='leverage (19)']
tobin_q*bank_loans = leverage*net_worth;
[name='bank balance sheet (6)']
tobin_q*bank_loans = net_worth + deposits;
[name='net worth of surviving and new banks (23)']
net_worth = survival*net_worth_shift
    *(return_on_capital*tobin_q(-1)*bank_loans(-1) - real_rate(-1)*deposits(-1))
    + startup_share*tobin_q*bank_loans(-1);
[name='expected gross spread']
spread = return_on_capital(+1)/real_rate;

// ---- Wholesale firms
[name='production (25)']
wholesale_output = productivity*(utilisation*capital_quality*capital(-1))^alpha*hours^(1 - alpha);
[name='labour demand (27)']
wage = marginal_cost*(1 - alpha)*wholesale_output/hours;
[name='utilisation choice (26)']
marginal_cost*alpha*wholesale_output/utilisation
    = depreciation_slope*utilisation^utilisation_curvature*capital_quality*capital(-1);
[name='depreciation (31)']
depreciation = delta + depreciation_slope/(1 + utilisation_curvature)*(utilisation^(1 + utilisation_curvature) - 1);
[name='return paid on claims to capital (28)']
return_on_capital*tobin_q(-1) = marginal_cost*alpha*wholesale_output/capital(-1)
    + (tobin_q - depreciation)*capital_quality;

// ---- Capital producers
[name='net investment choice (32)']
tobin_q = 1 + investment_cost/2*(investment_growth - 1)^2
    + investment_cost*(investment_growth - 1)*investment_growth
    - beta*marginal_utility(+1)/marginal_utility
      *investment_cost*(investment_growth(+1) - 1)*investment_growth(+1)^2;
[name='argument of the adjustment cost (30)']
investment_growth = (net_investment + investment_ss)/(net_investment(-1) + investment_ss);
[name='adjustment cost (30)']
adjustment_cost = investment_cost/2*(investment_growth - 1)^2*(net_investment + investment_ss);
[name='capital accumulation (50)']
capital = capital_quality*capital(-1) + net_investment;
[name='gross investment']
investment = net_investment + depreciation*capital_quality*capital(-1);

// ---- Central bank: credit policy
[name='credit rule (46)']
credit_share = credit_share_ss*credit_shift + credit_response*log(spread/spread_ss);

// ---- Market clearing
[name='market for claims to capital (24, 40, 41)']
bank_loans = (1 - credit_share)*capital;
[name='goods market (49)']
output = consumption + investment + adjustment_cost + government_spending
    + credit_cost*credit_share*tobin_q*capital;

// ---- Retailers
[name='discounted cost (37)']
calvo_cost = markup_wedge*marginal_cost*output
    + beta*calvo*marginal_utility(+1)/marginal_utility*drift_next^elasticity_ss*calvo_cost(+1);
[name='discounted revenue (37)']
calvo_revenue = output
    + beta*calvo*marginal_utility(+1)/marginal_utility*drift_next^(elasticity_ss - 1)*calvo_revenue(+1);
[name='reset price (37, 38)']
reset_price = elasticity_ss/(elasticity_ss - 1)*calvo_cost/calvo_revenue;
[name='price index (39)']
1 = (1 - calvo)*reset_price^(1 - elasticity_ss) + calvo*drift^(elasticity_ss - 1);
[name='price dispersion']
price_dispersion = (1 - calvo)*reset_price^(-elasticity_ss) + calvo*drift^elasticity_ss*price_dispersion(-1);
[name='wholesale market']
wholesale_output = price_dispersion*output;

// ---- Central bank: interest rate
[name='Taylor rule (44)']
log(nominal_rate*beta/inflation_ss) = rho_rate*log(nominal_rate(-1)*beta/inflation_ss)
    + (1 - rho_rate)*(phi_inflation*log(inflation/inflation_ss) + phi_output*output_gap
                      + phi_spread*stability_gap) + e_rate;
[name='household choice of a nominal bond in zero net supply (45)']
marginal_utility = beta*marginal_utility(+1)*nominal_rate/inflation(+1);
[name='output gap']
output_gap = gap_from_twin*log(output/output_flex)
    + (1 - gap_from_twin)*log(marginal_cost*elasticity_ss/(elasticity_ss - 1));
[name='financial-stability indicator']
stability_gap = log(spread/spread_ss) - spread_differencing*log(spread(-1)/spread_ss);
[name='total leverage (43)']
total_leverage = leverage/(1 - credit_share);

// ---- Accounts
[name='bank dividends net of start-up funds']
bank_payout = return_on_capital*tobin_q(-1)*bank_loans(-1) - real_rate(-1)*deposits(-1) - net_worth;
[name='capital producer profits (29)']
capital_producer_profits = (tobin_q - 1)*net_investment - adjustment_cost;
[name='retail profits']
retail_profits = output - marginal_cost*wholesale_output;
[name='central bank balance sheet (41)']
government_bonds = credit_share*tobin_q*capital;
[name='central bank income, net of the cost of lending']
credit_income = (return_on_capital - real_rate(-1))*government_bonds(-1) - credit_cost*government_bonds;
[name='government budget (48)']
government_spending = taxes + credit_income;
[name='household budget (1), income less outlays']
walras_residual = wage*hours + real_rate(-1)*(deposits(-1) + government_bonds(-1))
    + bank_payout + capital_producer_profits + retail_profits
    - consumption - deposits - government_bonds - taxes;

// ---- Exogenous processes (51-55)
log(productivity) = rho_productivity*log(productivity(-1)) + e_productivity;
log(capital_quality) = rho_capital_quality*log(capital_quality(-1)) + e_capital_quality;
log(government_spending/spending_ss) = rho_spending*log(government_spending(-1)/spending_ss) + e_spending;
log(habit/habit_ss) = rho_habit*log(habit(-1)/habit_ss) + e_habit;
log(elasticity/elasticity_ss) = rho_elasticity*log(elasticity(-1)/elasticity_ss) + e_elasticity;
log(credit_shift) = rho_credit*log(credit_shift(-1)) + e_credit;
log(net_worth_shift) = e_net_worth;

// ---- Flexible-price twin: same shocks, same credit rule, its own stocks. The first equation
// replaces the retailers; the rest repeat the blocks from Household to Market clearing.
marginal_cost_flex = (elasticity - 1)/elasticity;
marginal_utility_flex = 1/(consumption_flex - habit*consumption_flex(-1))
    - beta*habit(+1)/(consumption_flex(+1) - habit(+1)*consumption_flex);
labour_weight*hours_flex^inv_frisch = marginal_utility_flex*wage_flex;
marginal_utility_flex = beta*marginal_utility_flex(+1)*real_rate_flex;
bank_value_flex = beta*marginal_utility_flex(+1)/marginal_utility_flex
    *(1 - survival + survival*net_worth_shift(+1)*bank_value_flex(+1))
    *((return_on_capital_flex(+1) - real_rate_flex)*leverage_flex + real_rate_flex);
bank_value_flex = divertible_share*leverage_flex;
tobin_q_flex*bank_loans_flex = leverage_flex*net_worth_flex;
tobin_q_flex*bank_loans_flex = net_worth_flex + deposits_flex;
net_worth_flex = survival*net_worth_shift
    *(return_on_capital_flex*tobin_q_flex(-1)*bank_loans_flex(-1) - real_rate_flex(-1)*deposits_flex(-1))
    + startup_share*tobin_q_flex*bank_loans_flex(-1);
spread_flex = return_on_capital_flex(+1)/real_rate_flex;
output_flex = productivity*(utilisation_flex*capital_quality*capital_flex(-1))^alpha*hours_flex^(1 - alpha);
wage_flex = marginal_cost_flex*(1 - alpha)*output_flex/hours_flex;
marginal_cost_flex*alpha*output_flex/utilisation_flex
    = depreciation_slope*utilisation_flex^utilisation_curvature*capital_quality*capital_flex(-1);
depreciation_flex = delta + depreciation_slope/(1 + utilisation_curvature)*(utilisation_flex^(1 + utilisation_curvature) - 1);
return_on_capital_flex*tobin_q_flex(-1) = marginal_cost_flex*alpha*output_flex/capital_flex(-1)
    + (tobin_q_flex - depreciation_flex)*capital_quality;
tobin_q_flex = 1 + investment_cost/2*(investment_growth_flex - 1)^2
    + investment_cost*(investment_growth_flex - 1)*investment_growth_flex
    - beta*marginal_utility_flex(+1)/marginal_utility_flex
      *investment_cost*(investment_growth_flex(+1) - 1)*investment_growth_flex(+1)^2;
investment_growth_flex = (net_investment_flex + investment_ss)/(net_investment_flex(-1) + investment_ss);
adjustment_cost_flex = investment_cost/2*(investment_growth_flex - 1)^2*(net_investment_flex + investment_ss);
capital_flex = capital_quality*capital_flex(-1) + net_investment_flex;
investment_flex = net_investment_flex + depreciation_flex*capital_quality*capital_flex(-1);
credit_share_flex = credit_share_ss*credit_shift + credit_response*log(spread_flex/spread_ss);
bank_loans_flex = (1 - credit_share_flex)*capital_flex;
output_flex = consumption_flex + investment_flex + adjustment_cost_flex + government_spending
    + credit_cost*credit_share_flex*tobin_q_flex*capital_flex;
end;

steady_state_model;
productivity = 1; capital_quality = 1; credit_shift = 1; net_worth_shift = 1;
habit = habit_ss; elasticity = elasticity_ss;
tobin_q = 1; utilisation = 1; investment_growth = 1; reset_price = 1; price_dispersion = 1;
net_investment = 0; adjustment_cost = 0; capital_producer_profits = 0;
output_gap = 0; stability_gap = 0; walras_residual = 0;
// Prices and returns
inflation = inflation_ss;
real_rate = 1/beta;
nominal_rate = inflation_ss/beta;
spread = spread_ss;
return_on_capital = spread*real_rate;
marginal_cost = (elasticity_ss - 1)/elasticity_ss;
depreciation = delta;
depreciation_slope = return_on_capital - 1 + delta;
// Quantities
hours = hours_ss;
capital = hours*(alpha*marginal_cost/depreciation_slope)^(1/(1 - alpha));
output = capital^alpha*hours^(1 - alpha);
wholesale_output = output;
wage = marginal_cost*(1 - alpha)*output/hours;
investment = delta*capital;
investment_ss = investment;
spending_ss = spending_to_output*output;
government_spending = spending_ss;
credit_share = credit_share_ss;
government_bonds = credit_share*capital;
consumption = output - investment - government_spending - credit_cost*government_bonds;
marginal_utility = (1 - beta*habit)/((1 - habit)*consumption);
labour_weight = marginal_utility*wage/hours^inv_frisch;
// Banks
leverage = leverage_ss;
total_leverage = leverage/(1 - credit_share);
bank_loans = (1 - credit_share)*capital;
net_worth = bank_loans/leverage;
deposits = bank_loans - net_worth;
equity_return = (return_on_capital - real_rate)*leverage + real_rate;
startup_share = (1 - survival*equity_return)/leverage;
bank_value = (1 - survival)*beta*equity_return/(1 - survival*beta*equity_return);
divertible_share = bank_value/leverage;
bank_payout = (equity_return - 1)*net_worth;
// Retailers and government
calvo_cost = marginal_cost*output/(1 - beta*calvo);
calvo_revenue = output/(1 - beta*calvo);
retail_profits = (1 - marginal_cost)*output;
credit_income = (return_on_capital - real_rate - credit_cost)*government_bonds;
taxes = government_spending - credit_income;
// The twin shares the steady state
output_flex = output;
consumption_flex = consumption;
hours_flex = hours;
marginal_utility_flex = marginal_utility;
real_rate_flex = real_rate;
bank_value_flex = bank_value;
leverage_flex = leverage;
bank_loans_flex = bank_loans;
net_worth_flex = net_worth;
deposits_flex = deposits;
spread_flex = spread;
wage_flex = wage;
utilisation_flex = utilisation;
depreciation_flex = depreciation;
return_on_capital_flex = return_on_capital;
tobin_q_flex = tobin_q;
investment_growth_flex = investment_growth;
adjustment_cost_flex = adjustment_cost;
net_investment_flex = net_investment;
capital_flex = capital;
investment_flex = investment;
credit_share_flex = credit_share;
marginal_cost_flex = marginal_cost;
end;

// The standard deviations of Table 2 are read as percentages
shocks;
var e_productivity;    stderr 0.0023;
var e_capital_quality; stderr 0.0018;
var e_spending;        stderr 0.0014;
var e_rate;            stderr 0.0049;
var e_credit;          stderr 0.0024;
var e_net_worth;       stderr 0.0004;
var e_habit;           stderr 0.0138;
var e_elasticity;      stderr 0.0135;
end;

steady;
check;
stoch_simul(order=1, irf=40, nograph);
