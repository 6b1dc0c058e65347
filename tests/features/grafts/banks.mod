// A cost channel through banks with bad loans, frozen assets, required reserves and a capital requirement.
var output consumption hours wage inflation policy_rate deposit_rate loan_rate_firms loans deposits bank_capital
    npl_share frozen_share reserve_ratio productivity policy_shock payout penalty;
varexo e_productivity e_rate e_npl e_frozen e_reserve_ratio;
parameters beta nu kappa;
beta = 0.99; nu = 0.3; kappa = 0.25*(1-0.99*0.75)/0.75;
model;
#ratio = bank_capital/loans;
#gap = log(output/steady_state(output));
hours*consumption = wage;
1/consumption = beta*(1+deposit_rate)/inflation(+1)/consumption(+1);
output = productivity*hours;
output = consumption + penalty(-1)/inflation;
log(inflation) = beta*log(inflation(+1)) + kappa*log(1.2*wage*(1 + nu*loan_rate_firms)/productivity);
loans = nu*wage*hours;
deposit_rate = (1-reserve_ratio)*policy_rate;
(1-npl_share)*loan_rate_firms = (1+frozen_share)*policy_rate - 3*(ratio-0.08)*ratio^2;
(1+frozen_share)*loans = deposits + bank_capital;  // the central bank lends back exactly the reserves
penalty = 1.5*(ratio-0.08)^2*bank_capital;
inflation*bank_capital = (1-payout)*bank_capital(-1) + (1-npl_share(-1))*loan_rate_firms(-1)*loans(-1)
    - (deposit_rate(-1) + policy_rate(-1)*reserve_ratio(-1))*deposits(-1) - penalty(-1);
[static] bank_capital = 0.08*loans;
[dynamic] payout = steady_state(payout);
log(npl_share/0.1) = 0.72*log(npl_share(-1)/0.1) - gap + e_npl;
log(frozen_share/0.1) = 0.72*log(frozen_share(-1)/0.1) - gap + e_frozen;
log(reserve_ratio/0.1) = 0.45*log(reserve_ratio(-1)/0.1) + e_reserve_ratio;
log(productivity) = 0.9*log(productivity(-1)) + e_productivity;
log(policy_shock) = 0.5*log(policy_shock(-1)) + e_rate;
log((1+policy_rate)/(1+steady_state(policy_rate))) = 1.5*log(inflation) + log(policy_shock);
end;
initval; output=0.91; consumption=0.91; hours=0.91; wage=0.83; inflation=1; policy_rate=0.011; deposit_rate=0.01;
loan_rate_firms=0.014; loans=0.23; deposits=0.23; bank_capital=0.018; npl_share=0.1; frozen_share=0.1; reserve_ratio=0.1;
productivity=1; policy_shock=1; payout=0.011; end;
shocks; var e_productivity; stderr 0.01; var e_rate; stderr 0.0025; var e_npl; stderr 0.05; var e_frozen; stderr 0.05;
var e_reserve_ratio; stderr 0.1; end;
