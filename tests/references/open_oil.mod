// open_oil: annual small open oil economy with banks and a default share.
// After Mahinizadeh, Yavari, Valibeigi and Shafiei, "An analysis of the interest rate and inflation
// in a banking system with asymmetric information". Specification: docs/economies/open_oil.md.
// Numbers in brackets are the paper's equation numbers.
// Values are in consumption baskets; oil, the fund, reserves and export_price are in foreign baskets.
// Stocks are dated end of period, inflation is gross, interest rates are net and nominal.

var
  // households
  consumption marginal_utility deposits cash hours_supplied household_wage
  investment capital tobin_q utilisation utilisation_cost rental_rate
  home_consumption import_consumption inflation
  // wage setters
  wage wage_inflation union_profit wage_index wage_num wage_den wage_reset wage_dispersion
  // firms
  home_output hours imported_inputs loans loan_premium marginal_cost firm_dividend
  home_price home_inflation home_index home_num home_den home_reset home_dispersion
  // importers
  imports import_price import_inflation importer_profit
  import_index import_num import_den import_reset import_dispersion
  // exporters
  exports export_price export_inflation exporter_profit
  export_index export_num export_den export_reset export_dispersion
  // banks
  deposit_rate loan_rate interbank_rate bank_capital bank_profit bank_capital_cost
  bank_dividend default_loss bank_borrowing
  // oil and development fund
  oil_revenue fund fund_credit fund_repayment
  // government
  government_spending government_consumption public_investment public_capital
  taxes direct_tax vat other_revenue government_debt
  // central bank
  monetary_base base_growth depreciation real_exchange_rate foreign_reserves central_bank_profit
  // aggregates
  output nonoil_output real_loan_rate walras_residual
  // exogenous processes
  npl_share productivity investment_efficiency home_markup import_markup export_markup
  inflation_target money_shock foreign_inflation foreign_output
;

varexo e_npl e_oil e_money e_productivity e_exchange_rate e_target e_investment
       e_home_markup e_import_markup e_export_markup e_foreign_inflation e_foreign_output;

parameters
  beta sigma_c sigma_n sigma_m delta kappa_i sigma_u eta_c eta_x
  eps_wage xi_wage iota_wage eps_home xi_home iota_home
  eps_import xi_import iota_import eps_export xi_export iota_export
  gamma_public gamma_fund delta_public
  kappa_bank car npl_share_ss deadweight
  omega fund_payout fund_recovery
  tau_direct tau_vat tax_to_spending nu_oil rho_gc rho_gi phi_debt
  pi_ss pi_foreign_ss rho_base theta_pi theta_y theta_rer k0 k1 k2
  rho_npl rho_oil rho_money rho_productivity rho_target rho_investment
  rho_home_markup rho_import_markup rho_export_markup rho_foreign_inflation rho_foreign_output
  // calibration targets
  oil_to_gdp imports_to_gdp gc_to_gdp gc_share private_investment_share consumer_import_share
  vat_share loans_to_gdp deposits_to_base cash_to_base reserves_to_base debt_to_base
  // derived from the targets in steady_state_model
  alpha nu_import home_bias chi_n chi_m psi_u productivity_scale fixed_cost loan_to_capital export_scale
  reserve_ratio delta_bank output_ss oil_ss gc_ss gi_ss direct_tax_ss vat_ss vat_base_ss
  other_revenue_ss debt_ss rer_ss
;

// From the paper (tables 1 and 2)
delta = 0.082;        eta_c = 1.0783;       eta_x = 3.5169;
xi_wage = 0.5339;     iota_home = 0.4788;   xi_import = 0.0538;   xi_export = 0.2515;
omega = 0.3942;       tau_vat = 0.4766;     tax_to_spending = 0.4817;
theta_pi = -1.6410;   theta_y = -1.6266;    theta_rer = 0.6842;   k1 = 2.0064;
rho_npl = 0.7181;
oil_to_gdp = 0.2066;  imports_to_gdp = 0.2693;  gc_to_gdp = 0.2042;
gc_share = 0.7313;    private_investment_share = 0.728;

// Borrowed (sources in docs/economies/open_oil.md)
beta = 0.965;         sigma_n = 2.17;       eps_home = 4.33;      car = 0.08;
nu_oil = 0.67;        rho_gc = 0.583;       rho_oil = 0.55;       rho_productivity = 0.76;
deposits_to_base = 4.3;  cash_to_base = 0.33;  reserves_to_base = 0.57;  debt_to_base = 0.13;

// Assumed
pi_ss = 1.18;         pi_foreign_ss = 1.03;
eps_wage = 6;         eps_import = 11;      eps_export = 11;
iota_wage = 0.5;      iota_import = 0.5;    iota_export = 0.5;
gamma_public = 0.1;   gamma_fund = 0.02;    delta_public = 0.05;
kappa_bank = 10;      npl_share_ss = 0.12;    fund_payout = 0.4;    fund_recovery = 0.5;
tau_direct = 1;       rho_gi = 0.583;
consumer_import_share = 0.25;  vat_share = 0.25;  loans_to_gdp = 0.5;
rho_money = 0.3;      rho_target = 0.7;     rho_investment = 0.5;
rho_home_markup = 0.5;  rho_import_markup = 0.5;  rho_export_markup = 0.5;
rho_foreign_inflation = 0.5;  rho_foreign_output = 0.7;

// Fitted to the signs and timing that the paper reports for the default shock (not a replication)
sigma_c = 2;          sigma_m = 1.2;        kappa_i = 7;          sigma_u = 15;
xi_home = 0.5;        deadweight = 0.125;   phi_debt = 0.8;
rho_base = 0.1;       k0 = 0.2;             k2 = -0.15;

model;
  // ---- Households ----
  # sdf = beta*marginal_utility(+1)/marginal_utility;
  # growth = investment/investment(-1);
  # growth_next = investment(+1)/investment;
  [name='consumption FOC (9)']
  marginal_utility = consumption^(-sigma_c);
  [name='deposit FOC (13)']
  1 = sdf*(1+deposit_rate)/inflation(+1);
  [name='cash FOC (14)']
  chi_m*cash^(-sigma_m)/marginal_utility = 1 - sdf/inflation(+1);
  [name='hours FOC (15)']
  chi_n*hours_supplied^sigma_n = marginal_utility*household_wage;
  [name='investment FOC (20)']
  home_price = tobin_q*investment_efficiency*(1 - kappa_i/2*(growth-1)^2 - kappa_i*(growth-1)*growth)
             + sdf*tobin_q(+1)*investment_efficiency(+1)*kappa_i*(growth_next-1)*growth_next^2;
  [name='capital FOC (21)']
  tobin_q = sdf*(rental_rate(+1)*utilisation(+1) - home_price(+1)*utilisation_cost(+1) + (1-delta)*tobin_q(+1));
  [name='utilisation FOC (11)']
  rental_rate = home_price*psi_u*(1 + sigma_u*(utilisation-1));
  [name='utilisation cost per unit of capital']
  utilisation_cost = psi_u*(utilisation-1 + sigma_u/2*(utilisation-1)^2);
  [name='capital accumulation (6)']
  capital = (1-delta)*capital(-1) + investment_efficiency*(1 - kappa_i/2*(growth-1)^2)*investment;
  [name='demand for home consumer goods (31)']
  home_consumption = home_bias*home_price^(-eta_c)*consumption;
  [name='demand for imported consumer goods (32)']
  import_consumption = (1-home_bias)*import_price^(-eta_c)*consumption;
  [name='consumer price index (33)']
  1 = home_bias*home_price^(1-eta_c) + (1-home_bias)*import_price^(1-eta_c);

  // ---- Wage setters: Calvo, first use (27) ----
  wage_inflation = inflation*wage/wage(-1);
  wage_index = inflation(-1)^iota_wage*pi_ss^(1-iota_wage)/wage_inflation;
  wage_num = marginal_utility*hours*household_wage + beta*xi_wage*wage_index(+1)^(-eps_wage)*wage_num(+1);
  wage_den = marginal_utility*hours*wage + beta*xi_wage*wage_index(+1)^(1-eps_wage)*wage_den(+1);
  wage_reset = eps_wage/(eps_wage-1)*wage_num/wage_den;
  1 = xi_wage*wage_index^(1-eps_wage) + (1-xi_wage)*wage_reset^(1-eps_wage);
  wage_dispersion = xi_wage*wage_index^(-eps_wage)*wage_dispersion(-1) + (1-xi_wage)*wage_reset^(-eps_wage);
  [name='labour market']
  hours_supplied = wage_dispersion*hours;
  union_profit = wage*hours - household_wage*hours_supplied;

  // ---- Firms ----
  # services = utilisation*capital(-1);
  # production = home_dispersion*home_output + fixed_cost;
  [name='production (39, 55)']
  production = productivity_scale*productivity*public_capital(-1)^gamma_public*fund_credit^gamma_fund
             *(services^alpha*hours^(1-alpha))^(1-nu_import)*imported_inputs^nu_import;
  [name='labour demand (42)']
  wage*hours = (1-alpha)*(1-nu_import)*marginal_cost*production;
  [name='capital demand (43)']
  (rental_rate + loan_premium*loan_to_capital*home_price)*services = alpha*(1-nu_import)*marginal_cost*production;
  [name='imported input demand (44)']
  import_price*imported_inputs = nu_import*marginal_cost*production;
  [name='financing constraint (47)']
  loans = loan_to_capital*home_price*services;
  [name='loan FOC']
  1 + loan_premium = sdf*(1+loan_rate)/inflation(+1);
  [name='firm budget']
  firm_dividend = home_price*home_output - wage*hours - rental_rate*services - import_price*imported_inputs
                + loans - (1+loan_rate(-1))*loans(-1)/inflation + real_exchange_rate*(fund_credit - fund_repayment);

  // ---- Home prices: Calvo, second use (49-52) ----
  home_inflation = inflation*home_price/home_price(-1);
  home_index = home_inflation(-1)^iota_home*pi_ss^(1-iota_home)/home_inflation;
  home_num = marginal_utility*home_output*home_markup*marginal_cost + beta*xi_home*home_index(+1)^(-eps_home)*home_num(+1);
  home_den = marginal_utility*home_output*home_price + beta*xi_home*home_index(+1)^(1-eps_home)*home_den(+1);
  home_reset = eps_home/(eps_home-1)*home_num/home_den;
  1 = xi_home*home_index^(1-eps_home) + (1-xi_home)*home_reset^(1-eps_home);
  home_dispersion = xi_home*home_index^(-eps_home)*home_dispersion(-1) + (1-xi_home)*home_reset^(-eps_home);

  // ---- Importers: Calvo, third use (56) ----
  import_inflation = inflation*import_price/import_price(-1);
  import_index = import_inflation(-1)^iota_import*pi_ss^(1-iota_import)/import_inflation;
  import_num = marginal_utility*imports*import_markup*real_exchange_rate + beta*xi_import*import_index(+1)^(-eps_import)*import_num(+1);
  import_den = marginal_utility*imports*import_price + beta*xi_import*import_index(+1)^(1-eps_import)*import_den(+1);
  import_reset = eps_import/(eps_import-1)*import_num/import_den;
  1 = xi_import*import_index^(1-eps_import) + (1-xi_import)*import_reset^(1-eps_import);
  import_dispersion = xi_import*import_index^(-eps_import)*import_dispersion(-1) + (1-xi_import)*import_reset^(-eps_import);
  [name='import market']
  imports = import_consumption + imported_inputs;
  importer_profit = (import_price - real_exchange_rate*import_dispersion)*imports;

  // ---- Exporters: Calvo in foreign currency, fourth use (62-64) ----
  export_inflation = foreign_inflation*export_price/export_price(-1);
  export_index = export_inflation(-1)^iota_export*pi_foreign_ss^(1-iota_export)/export_inflation;
  export_num = marginal_utility*exports*export_markup*home_price + beta*xi_export*export_index(+1)^(-eps_export)*export_num(+1);
  export_den = marginal_utility*exports*real_exchange_rate*export_price + beta*xi_export*export_index(+1)^(1-eps_export)*export_den(+1);
  export_reset = eps_export/(eps_export-1)*export_num/export_den;
  1 = xi_export*export_index^(1-eps_export) + (1-xi_export)*export_reset^(1-eps_export);
  export_dispersion = xi_export*export_index^(-eps_export)*export_dispersion(-1) + (1-xi_export)*export_reset^(-eps_export);
  exporter_profit = (real_exchange_rate*export_price - home_price*export_dispersion)*exports;

  // ---- Banks: rates are set this year, default is realised and profit is booked next year ----
  # capital_ratio = bank_capital/loans;
  [name='bank balance sheet (83)']
  loans = (1-reserve_ratio)*deposits + bank_capital + bank_borrowing;
  [name='bank deposit FOC']
  deposit_rate = (1-reserve_ratio)*interbank_rate;
  [name='bank loan FOC (86)']
  0 = sdf/inflation(+1)*((1-npl_share(+1))*loan_rate - interbank_rate + kappa_bank*(capital_ratio-car)*capital_ratio^2);
  bank_capital_cost = kappa_bank/2*(capital_ratio-car)^2*bank_capital;
  [name='interest paid by firms that does not reach the bank']
  default_loss = npl_share*loan_rate(-1)*loans(-1)/inflation;
  [name='bank profit (85)']
  bank_profit = (loan_rate(-1)*loans(-1) - deposit_rate(-1)*deposits(-1) - interbank_rate(-1)*bank_borrowing(-1)
              - bank_capital_cost(-1))/inflation - default_loss;
  [name='bank capital (84)']
  bank_capital = bank_capital(-1)/inflation + bank_profit - bank_dividend;
  bank_dividend = delta_bank*bank_capital(-1)/inflation;

  // ---- Oil and the national development fund ----
  [name='oil revenue (66)']
  log(oil_revenue/oil_ss) = rho_oil*log(oil_revenue(-1)/oil_ss) + e_oil;
  [name='fund budget (81)']
  fund = fund(-1)/foreign_inflation + (1-omega)*oil_revenue + fund_repayment - fund_credit;
  fund_credit = fund_payout*fund(-1)/foreign_inflation;
  fund_repayment = fund_recovery*fund_credit(-1)/foreign_inflation;

  // ---- Government ----
  [name='direct tax (67)']
  direct_tax = direct_tax_ss*(output/output_ss)^tau_direct;
  [name='value added tax (68)']
  vat = vat_ss*((consumption + home_price*government_consumption)/vat_base_ss)^tau_vat;
  taxes = direct_tax + vat;
  [name='current spending (71)']
  log(government_consumption/gc_ss) = rho_gc*log(government_consumption(-1)/gc_ss)
      + tax_to_spending*log(taxes/(direct_tax_ss+vat_ss)) + (1-nu_oil)*e_oil;
  [name='development spending (74)']
  log(public_investment/gi_ss) = rho_gi*log(public_investment(-1)/gi_ss) + nu_oil*e_oil;
  government_spending = government_consumption + public_investment;
  [name='public capital (73)']
  public_capital = (1-delta_public)*public_capital(-1) + public_investment;
  other_revenue = other_revenue_ss + phi_debt*(government_debt(-1) - debt_ss);
  [name='government budget']
  government_debt = government_debt(-1)/inflation + home_price*government_spending
      - taxes - other_revenue - omega*real_exchange_rate*oil_revenue - central_bank_profit;

  // ---- Central bank ----
  [name='sources of the base (75)']
  monetary_base = government_debt + bank_borrowing + real_exchange_rate*foreign_reserves;
  [name='uses of the base']
  monetary_base = cash + reserve_ratio*deposits;
  base_growth = inflation*monetary_base/monetary_base(-1);
  [name='base growth rule (78)']
  log(base_growth/pi_ss) = rho_base*log(base_growth(-1)/pi_ss) + theta_pi*log(inflation/inflation_target)
      + theta_y*log(output/output_ss) + theta_rer*log(real_exchange_rate/rer_ss) + log(money_shock);
  [name='managed float (82)']
  log(depreciation*pi_foreign_ss/pi_ss) = k0*log(depreciation(-1)*pi_foreign_ss/pi_ss) + k1*log(inflation/inflation_target)
      + k2*log(real_exchange_rate*foreign_reserves/monetary_base/reserves_to_base) + e_exchange_rate;
  [name='real exchange rate (59)']
  real_exchange_rate = real_exchange_rate(-1)*depreciation*foreign_inflation/inflation;
  [name='interest income and revaluation gain, paid to the government']
  central_bank_profit = interbank_rate(-1)*bank_borrowing(-1)/inflation
      + (real_exchange_rate/foreign_inflation - real_exchange_rate(-1)/inflation)*foreign_reserves(-1);

  // ---- Rest of the world ----
  [name='export demand (60)']
  exports = export_scale*export_price^(-eta_x)*foreign_output;
  # trade_balance = oil_revenue + export_price*exports - import_dispersion*imports;
  [name='balance of payments (77)']
  foreign_reserves + fund = (foreign_reserves(-1) + fund(-1))/foreign_inflation + trade_balance;

  // ---- Market clearing and aggregates ----
  # home_absorption = investment + utilisation_cost*capital(-1) + government_spending;
  [name='home goods market']
  home_output = home_consumption + home_absorption + export_dispersion*exports
              + (deadweight*default_loss + bank_capital_cost(-1)/inflation)/home_price;
  [name='GDP (93)']
  output = consumption + home_price*home_absorption + real_exchange_rate*trade_balance;
  [name='non-oil GDP (53, 54)']
  nonoil_output = output - real_exchange_rate*oil_revenue;
  real_loan_rate = (1+loan_rate)/inflation(+1) - 1;
  [name='household budget (3, 4): not imposed, zero by Walras law']
  walras_residual = household_wage*hours_supplied + rental_rate*services
      + ((1+deposit_rate(-1))*deposits(-1) + cash(-1))/inflation
      + union_profit + firm_dividend + importer_profit + exporter_profit + bank_dividend + (1-deadweight)*default_loss
      - taxes - other_revenue - consumption - home_price*(investment + utilisation_cost*capital(-1)) - deposits - cash;

  // ---- Exogenous processes (88, 40, 7, 52, 57, 65, 79, 80, 91, 92) ----
  log(npl_share/npl_share_ss) = rho_npl*log(npl_share(-1)/npl_share_ss) + e_npl;
  log(productivity) = rho_productivity*log(productivity(-1)) + e_productivity;
  log(investment_efficiency) = rho_investment*log(investment_efficiency(-1)) + e_investment;
  log(home_markup) = rho_home_markup*log(home_markup(-1)) + e_home_markup;
  log(import_markup) = rho_import_markup*log(import_markup(-1)) + e_import_markup;
  log(export_markup) = rho_export_markup*log(export_markup(-1)) + e_export_markup;
  log(inflation_target/pi_ss) = rho_target*log(inflation_target(-1)/pi_ss) + e_target;
  log(money_shock) = rho_money*log(money_shock(-1)) + e_money;
  log(foreign_inflation/pi_foreign_ss) = rho_foreign_inflation*log(foreign_inflation(-1)/pi_foreign_ss) + e_foreign_inflation;
  log(foreign_output) = rho_foreign_output*log(foreign_output(-1)) + e_foreign_output;
end;

steady_state_model;
  // 1. Normalisations, inflation and relative prices
  output = 1; hours = 1; home_price = 1; import_price = 1; tobin_q = 1; utilisation = 1; utilisation_cost = 0;
  productivity = 1; investment_efficiency = 1; home_markup = 1; import_markup = 1; export_markup = 1;
  money_shock = 1; foreign_output = 1; npl_share = npl_share_ss;
  wage_index = 1; wage_reset = 1; wage_dispersion = 1; home_index = 1; home_reset = 1; home_dispersion = 1;
  import_index = 1; import_reset = 1; import_dispersion = 1; export_index = 1; export_reset = 1; export_dispersion = 1;
  inflation = pi_ss; inflation_target = pi_ss; base_growth = pi_ss;
  wage_inflation = pi_ss; home_inflation = pi_ss; import_inflation = pi_ss;
  foreign_inflation = pi_foreign_ss; export_inflation = pi_foreign_ss; depreciation = pi_ss/pi_foreign_ss;
  real_exchange_rate = (eps_import-1)/eps_import;
  export_price = eps_export/(eps_export-1)/real_exchange_rate;
  marginal_cost = (eps_home-1)/eps_home;

  // 2. Interest rates
  reserve_ratio = (1-cash_to_base)/deposits_to_base;
  deposit_rate = pi_ss/beta - 1;
  interbank_rate = deposit_rate/(1-reserve_ratio);
  loan_rate = interbank_rate/(1-npl_share_ss);
  real_loan_rate = (1+loan_rate)/pi_ss - 1;
  loan_premium = (1+loan_rate)/(1+deposit_rate) - 1;
  rental_rate = 1/beta - 1 + delta;
  psi_u = rental_rate;

  // 3. Bank and central bank balance sheets
  loans = loans_to_gdp;
  bank_capital = car*loans;
  monetary_base = (loans - bank_capital)/((1-reserve_ratio)*deposits_to_base + 1 - reserves_to_base - debt_to_base);
  deposits = deposits_to_base*monetary_base;
  cash = cash_to_base*monetary_base;
  government_debt = debt_to_base*monetary_base;
  foreign_reserves = reserves_to_base*monetary_base/real_exchange_rate;
  bank_borrowing = (1 - reserves_to_base - debt_to_base)*monetary_base;
  bank_capital_cost = 0;
  bank_profit = interbank_rate*bank_capital/pi_ss;
  delta_bank = 1 + interbank_rate - pi_ss;
  bank_dividend = delta_bank*bank_capital/pi_ss;
  default_loss = npl_share_ss*loan_rate*loans/pi_ss;
  central_bank_profit = interbank_rate*bank_borrowing/pi_ss + (1/pi_foreign_ss - 1/pi_ss)*real_exchange_rate*foreign_reserves;

  // 4. Oil, fund and trade: non-oil exports close the balance of payments
  oil_revenue = oil_to_gdp/real_exchange_rate;
  fund = (1-omega)*oil_revenue/(1 - (1 - fund_payout*(1 - fund_recovery/pi_foreign_ss))/pi_foreign_ss);
  fund_credit = fund_payout*fund/pi_foreign_ss;
  fund_repayment = fund_recovery*fund_credit/pi_foreign_ss;
  imports = imports_to_gdp/real_exchange_rate;
  import_consumption = consumer_import_share*imports;
  imported_inputs = imports - import_consumption;
  surplus = (1 - 1/pi_foreign_ss)*(foreign_reserves + fund);
  exports = (surplus + imports - oil_revenue)/export_price;
  export_scale = exports*export_price^eta_x;

  // 5. Spending: consumption closes GDP
  government_consumption = gc_to_gdp;
  government_spending = gc_to_gdp/gc_share;
  public_investment = government_spending - government_consumption;
  public_capital = public_investment/delta_public;
  investment = public_investment*private_investment_share/(1-private_investment_share);
  capital = investment/delta;
  consumption = output - investment - government_spending - real_exchange_rate*surplus;
  home_consumption = consumption - import_consumption;
  home_bias = home_consumption/consumption;
  nonoil_output = output - oil_to_gdp;

  // 6. Technology: the fixed cost absorbs the markup
  home_output = home_consumption + investment + government_spending + exports + deadweight*default_loss;
  fixed_cost = home_output/(eps_home-1);
  loan_to_capital = loans/capital;
  nu_import = imported_inputs/home_output;
  alpha = (rental_rate*capital + loan_premium*loans)/(home_output - imported_inputs);
  wage = (1-alpha)*(home_output - imported_inputs)/hours;
  productivity_scale = (home_output + fixed_cost)/(public_capital^gamma_public*fund_credit^gamma_fund
            *(capital^alpha*hours^(1-alpha))^(1-nu_import)*imported_inputs^nu_import);

  // 7. Preference weights, Calvo sums and profits
  marginal_utility = consumption^(-sigma_c);
  hours_supplied = hours;
  household_wage = wage*(eps_wage-1)/eps_wage;
  chi_n = marginal_utility*household_wage/hours^sigma_n;
  chi_m = marginal_utility*(1 - beta/pi_ss)*cash^sigma_m;
  wage_num = marginal_utility*hours*household_wage/(1-beta*xi_wage);
  wage_den = marginal_utility*hours*wage/(1-beta*xi_wage);
  home_num = marginal_utility*home_output*marginal_cost/(1-beta*xi_home);
  home_den = marginal_utility*home_output/(1-beta*xi_home);
  import_num = marginal_utility*imports*real_exchange_rate/(1-beta*xi_import);
  import_den = marginal_utility*imports/(1-beta*xi_import);
  export_num = marginal_utility*exports/(1-beta*xi_export);
  export_den = marginal_utility*exports*real_exchange_rate*export_price/(1-beta*xi_export);
  union_profit = (wage - household_wage)*hours;
  importer_profit = (1 - real_exchange_rate)*imports;
  exporter_profit = (real_exchange_rate*export_price - 1)*exports;
  firm_dividend = home_output - wage*hours - rental_rate*capital - imported_inputs
                + loans*(1 - (1+loan_rate)/pi_ss) + real_exchange_rate*(fund_credit - fund_repayment);

  // 8. Government: other revenue closes the budget
  taxes = tax_to_spending*government_consumption;
  vat = vat_share*taxes;
  direct_tax = taxes - vat;
  other_revenue = government_spending - taxes - omega*oil_to_gdp - central_bank_profit - government_debt*(1 - 1/pi_ss);

  // 9. Reference levels of the policy rules; the omitted budget is evaluated, not set to zero
  output_ss = output; oil_ss = oil_revenue; gc_ss = government_consumption; gi_ss = public_investment;
  direct_tax_ss = direct_tax; vat_ss = vat; vat_base_ss = consumption + government_consumption;
  other_revenue_ss = other_revenue; debt_ss = government_debt; rer_ss = real_exchange_rate;
  walras_residual = household_wage*hours_supplied + rental_rate*capital + ((1+deposit_rate)*deposits + cash)/pi_ss
      + union_profit + firm_dividend + importer_profit + exporter_profit + bank_dividend + (1-deadweight)*default_loss
      - taxes - other_revenue - consumption - investment - deposits - cash;
end;

shocks;
  var e_npl;           stderr 0.10;   // the paper's experiment
  var e_oil;               stderr 0.10;
  var e_money;             stderr 0.03;
  var e_productivity;      stderr 0.01;
  var e_exchange_rate;     stderr 0.05;
  var e_target;            stderr 0.01;
  var e_investment;        stderr 0.05;
  var e_home_markup;       stderr 0.02;
  var e_import_markup;     stderr 0.02;
  var e_export_markup;     stderr 0.02;
  var e_foreign_inflation; stderr 0.01;
  var e_foreign_output;    stderr 0.01;
end;

steady;
check;
stoch_simul(order=1, irf=40, nograph);
