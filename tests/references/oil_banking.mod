// oil_banking: an oil exporter with savers, borrowers, banks and a base-money rule.
// After Dargahi & Hadian. Specification: docs/economies/oil_banking.md.
// The paper's experiments: MINUS one std of e_reserve_ratio, plus one std of e_development.
// Quarterly. Quantities are real, stocks are dated end of period, inflation is gross, and interest rates are
// net nominal rates set at t and paid at t+1. Steady-state non-oil output and hours equal 1.

var
  // Patient households
  consumption_patient hours_patient cash_patient deposits investment capital tobin_q marginal_utility_patient
  bond_rate
  // Impatient households
  consumption_impatient hours_impatient cash_impatient loans_households marginal_utility_impatient
  loan_limit_multiplier
  // Firms
  output wage rental_rate marginal_cost loans_firms productivity inflation reset_price calvo_numerator calvo_denominator
  price_dispersion firm_dividends
  // Oil and external
  oil_revenue real_exchange_rate oil_income imports
  // Banks
  loans deposit_rate loan_rate_households loan_rate_firms bank_borrowing bank_capital bank_profit bank_dividends
  adequacy_cost npl_share frozen_share frozen_assets
  // Government
  government_spending current_spending development_spending public_capital taxes deficit bonds government_credit
  // Central bank
  monetary_base foreign_assets reserve_ratio base_growth_target base_target overdraft interbank_rate central_bank_profit
  base_growth broad_money money_multiplier
  // Aggregates and the accounting check
  consumption hours cash gdp walras_residual
;

varexo e_reserve_ratio e_development e_productivity e_oil e_current e_exchange_rate e_npl e_frozen;

parameters
  beta_patient beta_impatient sigma_c sigma_n investment_cost impatient_share investment_to_output alpha theta
  calvo iota rho_productivity productivity_public_capital oil_to_output oil_share_government rho_oil rho_exchange_rate
  capital_requirement capital_cost npl_share_ss rho_npl npl_output frozen_share_ss rho_frozen frozen_output
  frozen_q household_loan_share bank_capital_to_deposits government_to_output development_share rho_current
  rho_development current_oil development_oil delta_public taxes_to_spending deficit_to_spending tax_output
  tax_debt inflation_ss interbank_spread rho_reserve_ratio rho_base_growth base_growth_inflation
  base_growth_output penalty_slope oil_to_foreign_assets foreign_assets_to_base government_credit_to_base
  bank_borrowing_to_base cash_to_base deposits_to_base
  // Derived from the calibration targets in steady_state_model (Dynare notes that they start without a value)
  money_weight_patient money_weight_impatient cash_weight labour_weight_patient labour_weight_impatient delta
  loan_to_income working_capital_share productivity_ss output_ss oil_revenue_ss oil_share_reserves bank_payout
  current_spending_ss development_spending_ss public_capital_ss taxes_ss bonds_ss other_revenue
  bond_financing_share reserve_ratio_ss interbank_rate_ss
;

// Households
beta_patient = 0.98;                  // discount factor, savers [paper]
beta_impatient = 0.92;                // discount factor, borrowers [assumed: keeps the loan limit binding]
sigma_c = 1.3;                        // inverse intertemporal elasticity [paper]
sigma_n = 2.17;                       // inverse Frisch elasticity [paper]
investment_cost = 0.9;                // kappa in S(x)=kappa/2*(x-1)^2 [fitted]
impatient_share = 0.25;               // borrowers' share of hours and of taxes [fitted]
investment_to_output = 0.19;          // [paper]

// Firms
alpha = 0.412;                        // capital share [paper]
theta = 4.33;                         // elasticity between varieties [borrowed: Saadatmehr & Ghaffari]
calvo = 0.7;                          // probability of not resetting the price [fitted]
iota = 0;                             // indexation to lagged inflation [paper: none]
rho_productivity = 0.76;                       // [paper]
productivity_public_capital = 0.036;           // elasticity of TFP to public capital, per quarter [fitted]

// Oil and external
oil_to_output = 0.17;                 // [paper]
oil_share_government = 0.65;          // [paper]
rho_oil = 0.55;                       // [paper]
rho_exchange_rate = 0.8;              // [assumed]

// Banks
capital_requirement = 0.08;           // [paper]
capital_cost = 3;                     // kappa of the capital-adequacy cost [assumed]
npl_share_ss = 0.15;                  // [assumed]
rho_npl = 0.72;                       // [borrowed: Mahinizadeh et al.]
npl_output = -1;                      // elasticity of the NPL share to output [assumed]
frozen_share_ss = 0.1;                // [assumed]
rho_frozen = 0.72;                    // [assumed]
frozen_output = -1;                   // elasticity of the frozen share to output [assumed]
frozen_q = -0.5;                      // elasticity of the frozen share to Tobin's q [assumed]
household_loan_share = 0.15;          // household loans / all loans [fitted]
bank_capital_to_deposits = 0.11;      // [paper]

// Government
government_to_output = 0.27;          // [paper]
development_share = 0.3;              // development / total spending [paper]
rho_current = 0.58;                   // [borrowed: Saadatmehr & Ghaffari]
rho_development = 0.62;               // [fitted]
current_oil = 0.4;                    // elasticity of current spending to oil revenue [paper]
development_oil = 0.67;               // elasticity of development spending to oil revenue [paper]
delta_public = 0.042;                 // depreciation of public capital [borrowed: Saadatmehr & Ghaffari]
taxes_to_spending = 0.35;             // [paper]
deficit_to_spending = 0.05;           // 1 - 0.35 - 0.46 - 0.14 [derived]
tax_output = 1;                       // income elasticity of taxes [assumed]
tax_debt = 0.5;                       // elasticity of taxes to bonds [fitted]

// Central bank
inflation_ss = 1.045;                 // gross quarterly inflation [assumed]
interbank_spread = 0;                 // steady-state interbank rate minus bond rate [assumed]
rho_reserve_ratio = 0.45;             // [fitted]
rho_base_growth = 0.8;                // [fitted]
base_growth_inflation = -0.6;         // [fitted]
base_growth_output = -0.1;            // [fitted]
penalty_slope = 0.21;                 // rise in the interbank rate per unit of overdraft/base [fitted]
oil_to_foreign_assets = 1.681;        // [paper]
foreign_assets_to_base = 0.57;        // [paper; the three sources are rescaled to sum to 1]
government_credit_to_base = 0.13;     // [paper]
bank_borrowing_to_base = 0.39;          // [paper]
cash_to_base = 0.33;                  // [paper]
deposits_to_base = 4.3;               // [paper]

model;

// Patient households (their budget is the omitted constraint: see the last equation)
[name='patient: consumption']
marginal_utility_patient = consumption_patient^(-sigma_c);
[name='patient: bonds']
marginal_utility_patient = beta_patient*marginal_utility_patient(+1)*(1+bond_rate)/inflation(+1);
[name='patient: cash']
money_weight_patient*cash_weight/cash_patient = marginal_utility_patient - beta_patient*marginal_utility_patient(+1)/inflation(+1);
[name='patient: deposits']
money_weight_patient*(1-cash_weight)/deposits = marginal_utility_patient - beta_patient*marginal_utility_patient(+1)*(1+deposit_rate)/inflation(+1);
[name='patient: hours']
labour_weight_patient*hours_patient^sigma_n = marginal_utility_patient*wage;
[name='patient: investment']
1 = tobin_q*(1 - investment_cost/2*(investment/investment(-1)-1)^2 - investment_cost*(investment/investment(-1)-1)*investment/investment(-1))
    + beta_patient*marginal_utility_patient(+1)/marginal_utility_patient*tobin_q(+1)*investment_cost*(investment(+1)/investment-1)*(investment(+1)/investment)^2;
[name='patient: capital']
tobin_q = beta_patient*marginal_utility_patient(+1)/marginal_utility_patient*(rental_rate(+1) + (1-delta)*tobin_q(+1));
[name='patient: capital accumulation']
capital = (1-delta)*capital(-1) + (1 - investment_cost/2*(investment/investment(-1)-1)^2)*investment;

// Impatient households
[name='impatient: consumption']
marginal_utility_impatient = consumption_impatient^(-sigma_c);
[name='impatient: loans']
marginal_utility_impatient - loan_limit_multiplier = beta_impatient*marginal_utility_impatient(+1)*(1+loan_rate_households)/inflation(+1);
[name='impatient: cash']
money_weight_impatient/cash_impatient = marginal_utility_impatient - beta_impatient*marginal_utility_impatient(+1)/inflation(+1);
[name='impatient: hours']
labour_weight_impatient*hours_impatient^sigma_n = wage*(marginal_utility_impatient + loan_to_income*loan_limit_multiplier);
[name='impatient: loan limit']
loans_households = loan_to_income*wage*hours_impatient;
[name='impatient: budget']
consumption_impatient + cash_impatient + (1+loan_rate_households(-1))*loans_households(-1)/inflation + impatient_share*taxes
    = wage*hours_impatient + cash_impatient(-1)/inflation + loans_households;

// Firms
[name='firms: production']
output*price_dispersion = productivity*capital(-1)^alpha*hours^(1-alpha);
[name='firms: labour demand']
wage*(1+working_capital_share*loan_rate_firms) = (1-alpha)*marginal_cost*output*price_dispersion/hours;
[name='firms: capital demand']
rental_rate*(1+working_capital_share*loan_rate_firms) = alpha*marginal_cost*output*price_dispersion/capital(-1);
[name='firms: working capital']
loans_firms = working_capital_share*(wage*hours + rental_rate*capital(-1));
[name='firms: reset price']
reset_price = theta/(theta-1)*calvo_numerator/calvo_denominator;
[name='firms: Calvo numerator']
calvo_numerator = marginal_utility_patient*marginal_cost*output + beta_patient*calvo*(inflation(+1)/(inflation^iota*inflation_ss^(1-iota)))^theta*calvo_numerator(+1);
[name='firms: Calvo denominator']
calvo_denominator = marginal_utility_patient*output + beta_patient*calvo*(inflation(+1)/(inflation^iota*inflation_ss^(1-iota)))^(theta-1)*calvo_denominator(+1);
[name='firms: price index']
1 = (1-calvo)*reset_price^(1-theta) + calvo*(inflation/(inflation(-1)^iota*inflation_ss^(1-iota)))^(theta-1);
[name='firms: price dispersion']
price_dispersion = (1-calvo)*reset_price^(-theta) + calvo*(inflation/(inflation(-1)^iota*inflation_ss^(1-iota)))^theta*price_dispersion(-1);
[name='firms: dividends']
firm_dividends = output - wage*hours - rental_rate*capital(-1) + loans_firms - (1+(1-npl_share(-1))*loan_rate_firms(-1))*loans_firms(-1)/inflation;
[name='firms: TFP']
log(productivity/productivity_ss) = rho_productivity*log(productivity(-1)/productivity_ss) + productivity_public_capital*log(public_capital(-1)/public_capital_ss) + e_productivity;

// Oil and external
[name='oil: revenue']
log(oil_revenue/oil_revenue_ss) = rho_oil*log(oil_revenue(-1)/oil_revenue_ss) + e_oil;
[name='oil: income in domestic goods']
oil_income = real_exchange_rate*oil_revenue;
[name='external: real exchange rate']
log(real_exchange_rate) = rho_exchange_rate*log(real_exchange_rate(-1)) + e_exchange_rate;
[name='external: balance of payments']
imports = (1-oil_share_reserves)*oil_income;

// Banks (bank_profit and adequacy_cost are contracted at t and settled at t+1)
[name='banks: total loans']
loans = loans_firms + loans_households;
[name='banks: frozen assets']
frozen_assets = frozen_share*loans_firms;
[name='banks: balance sheet']
loans + frozen_assets = (1-reserve_ratio)*deposits + bank_capital + bank_borrowing;
[name='banks: deposits']
deposit_rate = (1-reserve_ratio)*interbank_rate;
[name='banks: household loans']
loan_rate_households = interbank_rate - capital_cost*(bank_capital/loans - capital_requirement)*(bank_capital/loans)^2;
[name='banks: firm loans']
(1-npl_share)*loan_rate_firms = (1+frozen_share)*interbank_rate - capital_cost*(bank_capital/loans - capital_requirement)*(bank_capital/loans)^2;
[name='banks: capital-adequacy cost']
adequacy_cost = capital_cost/2*(bank_capital/loans - capital_requirement)^2*bank_capital;
[name='banks: profit']
bank_profit = (1-npl_share)*loan_rate_firms*loans_firms + loan_rate_households*loans_households - deposit_rate*deposits - interbank_rate*bank_borrowing - adequacy_cost;
[name='banks: dividends']
bank_dividends = bank_payout*bank_capital(-1)/inflation;
[name='banks: capital']
bank_capital = (bank_capital(-1) + bank_profit(-1))/inflation - bank_dividends;
[name='banks: non-performing loans']
log(npl_share/npl_share_ss) = rho_npl*log(npl_share(-1)/npl_share_ss) + npl_output*log(output/output_ss) + e_npl;
[name='banks: frozen share']
log(frozen_share/frozen_share_ss) = rho_frozen*log(frozen_share(-1)/frozen_share_ss) + frozen_output*log(output/output_ss) + frozen_q*log(tobin_q) + e_frozen;

// Government
[name='government: total spending']
government_spending = current_spending + development_spending;
[name='government: current spending']
log(current_spending/current_spending_ss) = rho_current*log(current_spending(-1)/current_spending_ss) + current_oil*log(oil_revenue/oil_revenue_ss) + e_current;
[name='government: development spending']
log(development_spending/development_spending_ss) = rho_development*log(development_spending(-1)/development_spending_ss)
    + development_oil*log(oil_revenue/oil_revenue_ss) + e_development;
[name='government: public capital']
public_capital = (1-delta_public)*public_capital(-1) + development_spending;
[name='government: taxes']
taxes = taxes_ss*(output/output_ss)^tax_output*(bonds(-1)/bonds_ss)^tax_debt;
[name='government: deficit']
deficit = government_spending + bond_rate(-1)*bonds(-1)/inflation - oil_share_government*oil_income - taxes - other_revenue - central_bank_profit;
[name='government: bonds']
bonds = bonds(-1)/inflation + bond_financing_share*deficit;
[name='government: central-bank credit']
government_credit = government_credit(-1)/inflation + (1-bond_financing_share)*deficit;

// Central bank
[name='central bank: sources of the base']
monetary_base = foreign_assets + government_credit + bank_borrowing;
[name='central bank: uses of the base']
monetary_base = cash + reserve_ratio*deposits;
[name='central bank: foreign assets']
foreign_assets = foreign_assets(-1)/inflation + oil_share_reserves*oil_income;
[name='central bank: profit']
central_bank_profit = interbank_rate(-1)*bank_borrowing(-1)/inflation;
[name='central bank: reserve ratio']
log(reserve_ratio/reserve_ratio_ss) = rho_reserve_ratio*log(reserve_ratio(-1)/reserve_ratio_ss) + e_reserve_ratio;
[name='central bank: base-growth rule']
log(base_growth_target/inflation_ss) = rho_base_growth*log(base_growth_target(-1)/inflation_ss)
    + base_growth_inflation*log(inflation/inflation_ss) + base_growth_output*log(output/output_ss);
[name='central bank: base target']
base_target = base_target(-1)*base_growth_target/inflation;
[name='central bank: overdraft']
overdraft = monetary_base - base_target;
[name='central bank: penalty schedule']
interbank_rate = interbank_rate_ss + penalty_slope*overdraft/base_target;
[name='central bank: realised base growth']
base_growth = monetary_base*inflation/monetary_base(-1);
[name='central bank: broad money']
broad_money = cash + deposits;
[name='central bank: money multiplier']
money_multiplier = (1+cash/deposits)/(cash/deposits + reserve_ratio);

// Markets
[name='aggregate consumption']
consumption = consumption_patient + consumption_impatient;
[name='labour market']
hours = hours_patient + hours_impatient;
[name='aggregate cash']
cash = cash_patient + cash_impatient;
[name='GDP including oil']
gdp = output + oil_income;
[name='goods market']
output + imports = consumption + investment + government_spending + adequacy_cost(-1)/inflation;

// Walras' law: receipts minus outlays of the patient households, which must be zero
[name='Walras residual']
walras_residual = wage*hours_patient + rental_rate*capital(-1) + firm_dividends + bank_dividends + (1-oil_share_government)*oil_income
    + (cash_patient(-1) + (1+deposit_rate(-1))*deposits(-1) + (1+bond_rate(-1))*bonds(-1))/inflation + frozen_assets - frozen_assets(-1)/inflation
    - consumption_patient - investment - cash_patient - deposits - bonds - (1-impatient_share)*taxes - other_revenue;
end;

steady_state_model;
// 1. Normalisations and rates
output = 1;
hours = 1;
output_ss = output;
inflation = inflation_ss;
real_exchange_rate = 1;
tobin_q = 1;
reset_price = 1;
price_dispersion = 1;
npl_share = npl_share_ss;
frozen_share = frozen_share_ss;
bond_rate = inflation/beta_patient - 1;
interbank_rate = bond_rate + interbank_spread;
interbank_rate_ss = interbank_rate;
reserve_ratio = (1-cash_to_base)/deposits_to_base;
reserve_ratio_ss = reserve_ratio;
deposit_rate = (1-reserve_ratio)*interbank_rate;
// 2. Oil and the central bank
oil_revenue = oil_to_output*output;
oil_revenue_ss = oil_revenue;
oil_income = oil_revenue;
foreign_assets = oil_income/oil_to_foreign_assets;
government_credit = foreign_assets*government_credit_to_base/foreign_assets_to_base;
bank_borrowing = foreign_assets*bank_borrowing_to_base/foreign_assets_to_base;
monetary_base = foreign_assets + government_credit + bank_borrowing;
oil_share_reserves = (1-1/inflation)*foreign_assets/oil_income;
imports = (1-oil_share_reserves)*oil_income;
cash = cash_to_base*monetary_base;
deposits = deposits_to_base*monetary_base;
broad_money = cash + deposits;
money_multiplier = broad_money/monetary_base;
base_target = monetary_base;
overdraft = 0;
base_growth = inflation;
base_growth_target = inflation;
central_bank_profit = interbank_rate*bank_borrowing/inflation;
// 3. Banks
bank_capital = bank_capital_to_deposits*deposits;
loans = ((1-reserve_ratio)*deposits + bank_capital + bank_borrowing)/(1 + frozen_share*(1-household_loan_share));
loans_households = household_loan_share*loans;
loans_firms = loans - loans_households;
frozen_assets = frozen_share*loans_firms;
capital_relief = capital_cost*(bank_capital/loans - capital_requirement)*(bank_capital/loans)^2;
loan_rate_households = interbank_rate - capital_relief;
loan_rate_firms = ((1+frozen_share)*interbank_rate - capital_relief)/(1-npl_share);
adequacy_cost = capital_cost/2*(bank_capital/loans - capital_requirement)^2*bank_capital;
bank_profit = (1-npl_share)*loan_rate_firms*loans_firms + loan_rate_households*loans_households - deposit_rate*deposits - interbank_rate*bank_borrowing - adequacy_cost;
bank_payout = 1 + bank_profit/bank_capital - inflation;
bank_dividends = bank_payout*bank_capital/inflation;
// 4. Firms and capital
marginal_cost = (theta-1)/theta;
factor_bill = marginal_cost*output - loan_rate_firms*loans_firms;
working_capital_share = loans_firms/factor_bill;
wage = (1-alpha)*factor_bill/hours;
investment = investment_to_output*output;
capital = (alpha*factor_bill - investment)/(1/beta_patient - 1);
delta = investment/capital;
rental_rate = 1/beta_patient - 1 + delta;
productivity = output/(capital^alpha*hours^(1-alpha));
productivity_ss = productivity;
firm_dividends = output - factor_bill + loans_firms - (1+(1-npl_share)*loan_rate_firms)*loans_firms/inflation;
// 5. Government
government_spending = government_to_output*output;
development_spending = development_share*government_spending;
development_spending_ss = development_spending;
current_spending = government_spending - development_spending;
current_spending_ss = current_spending;
public_capital = development_spending/delta_public;
public_capital_ss = public_capital;
taxes = taxes_to_spending*government_spending;
taxes_ss = taxes;
deficit = deficit_to_spending*government_spending;
bond_financing_share = 1 - (1-1/inflation)*government_credit/deficit;
bonds = bond_financing_share*deficit/(1-1/inflation);
bonds_ss = bonds;
other_revenue = government_spending + bond_rate*bonds/inflation - oil_share_government*oil_income - taxes - central_bank_profit - deficit;
// 6. Households (cash is held in proportion to consumption)
gdp = output + oil_income;
consumption = output + imports - investment - government_spending - adequacy_cost/inflation;
hours_impatient = impatient_share*hours;
hours_patient = hours - hours_impatient;
loan_to_income = loans_households/(wage*hours_impatient);
consumption_impatient = (wage*hours_impatient + (1-(1+loan_rate_households)/inflation)*loans_households - impatient_share*taxes)/(1 + (1-1/inflation)*cash/consumption);
consumption_patient = consumption - consumption_impatient;
cash_impatient = cash*consumption_impatient/consumption;
cash_patient = cash - cash_impatient;
marginal_utility_patient = consumption_patient^(-sigma_c);
marginal_utility_impatient = consumption_impatient^(-sigma_c);
loan_limit_multiplier = marginal_utility_impatient*(1 - beta_impatient*(1+loan_rate_households)/inflation);
money_weight_patient = marginal_utility_patient*(cash_patient*bond_rate + deposits*(bond_rate-deposit_rate))/(1+bond_rate);
cash_weight = marginal_utility_patient*cash_patient*bond_rate/(1+bond_rate)/money_weight_patient;
money_weight_impatient = marginal_utility_impatient*cash_impatient*(1-beta_impatient/inflation);
labour_weight_patient = marginal_utility_patient*wage/hours_patient^sigma_n;
labour_weight_impatient = wage*(marginal_utility_impatient + loan_to_income*loan_limit_multiplier)/hours_impatient^sigma_n;
calvo_denominator = marginal_utility_patient*output/(1-beta_patient*calvo);
calvo_numerator = marginal_cost*calvo_denominator;
walras_residual = 0;
end;

shocks;
var e_reserve_ratio; stderr 0.1;        // [paper]
var e_development; stderr 0.1;          // [paper]
var e_productivity; stderr 0.018;                // [fitted to Table 3 of the companion paper]
var e_oil; stderr 0.14;                 // [fitted to Table 3 of the companion paper]
var e_current; stderr 0.035;            // [assumed equal to e_spending of liquidity_channels]
var e_exchange_rate; stderr 0.02;       // [assumed]
var e_npl; stderr 0.05;                 // [assumed]
var e_frozen; stderr 0.05;              // [assumed]
end;

steady;
check;
stoch_simul(order=1, irf=40, nograph);
