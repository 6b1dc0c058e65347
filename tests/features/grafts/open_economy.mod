// A float with no capital flows, and importers and exporters who price in the buyer's currency.
var output consumption hours wage inflation policy_rate home_price import_price export_price real_exchange_rate
    exports imports foreign_reserves foreign_inflation foreign_output productivity policy_shock;
varexo e_productivity e_rate e_foreign_output e_foreign_inflation e_exchange_rate;
parameters beta kappa kappa_x Y X M C;
beta = 0.99; kappa = 0.25*(1-0.99*0.75)/0.75; kappa_x = 0.5*(1-0.99*0.5)/0.5;
M = 1.21*0.15/(2 - 1/1.005); Y = sqrt(5/6/(0.85 + M)); X = 0.15*Y; M = M*Y; C = 0.85*Y + M;
model;
hours*consumption = wage;
1/consumption = beta*(1+policy_rate)/inflation(+1)/consumption(+1);
output = productivity*hours;
output = (1-M/C)*home_price^(-1.5)*consumption + exports;
imports = M/C*import_price^(-1.5)*consumption;
1 = (1-M/C)*home_price^(-0.5) + M/C*import_price^(-0.5);
exports = X*(export_price/1.21)^(-1.5)*foreign_output;
log(inflation*home_price/home_price(-1)) = beta*log(inflation(+1)*home_price(+1)/home_price)
    + kappa*log(1.2*wage/productivity/home_price);
log(inflation*import_price/import_price(-1)) = beta*log(inflation(+1)*import_price(+1)/import_price)
    + kappa_x*log(1.1*real_exchange_rate/import_price);
log(foreign_inflation/1.005*export_price/export_price(-1)) = beta*log(foreign_inflation(+1)/1.005*export_price(+1)/export_price)
    + kappa_x*log(1.1*home_price/real_exchange_rate/export_price);
foreign_reserves = foreign_reserves(-1)/foreign_inflation + export_price*exports - imports;
foreign_reserves = M*exp(e_exchange_rate);
log(foreign_inflation/1.005) = 0.8*log(foreign_inflation(-1)/1.005) + e_foreign_inflation;
log(foreign_output) = 0.9*log(foreign_output(-1)) + e_foreign_output;
log(productivity) = 0.9*log(productivity(-1)) + e_productivity;
log(policy_shock) = 0.5*log(policy_shock(-1)) + e_rate;
log((1+policy_rate)/(1+steady_state(policy_rate))) = 1.5*log(inflation) + log(policy_shock);
end;
initval; output=Y; consumption=C; hours=Y; wage=5/6; inflation=1; policy_rate=1/beta-1; home_price=1; import_price=1;
export_price=1.21; real_exchange_rate=1/1.1; exports=X; imports=M; foreign_reserves=M; foreign_inflation=1.005;
foreign_output=1; productivity=1; policy_shock=1; end;
shocks; var e_productivity; stderr 0.01; var e_rate; stderr 0.0025; var e_foreign_output; stderr 0.01;
var e_foreign_inflation; stderr 0.0025; var e_exchange_rate; stderr 0.01; end;
