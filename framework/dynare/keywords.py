"""The words of Dynare and MATLAB that the reader acts on."""

from framework.matlab.library import IDLE


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Closed by `end;`.
BLOCKS = words("""
    model steady_state_model initval endval histval shocks mshocks heteroskedastic_shocks homotopy_setup verbatim
    estimated_params estimated_params_init estimated_params_bounds estimated_params_remove observation_trends
    deterministic_trends filter_initial_state optim_weights osr_params_bounds ramsey_constraints occbin_constraints
    conditional_forecast_paths svar_identification moment_calibration irf_calibration shock_groups init2shocks
    generate_irfs epilogue matched_moments matched_irfs matched_irfs_weights model_replace pac_target_info
    shock_paths perfect_foresight_controlled_paths
""")

DECLARATIONS = words("var varexo varexo_det parameters trend_var log_trend_var model_local_variable")

# The economy is read as it stands at the first of these.
COMPUTING = words("""
    ramsey_policy discretionary_policy
    stoch_simul simul perfect_foresight_setup perfect_foresight_solver extended_path estimation osr calib_smoother
    occbin_setup occbin_solver identification dynare_sensitivity sensitivity method_of_moments forecast
    conditional_forecast shock_decomposition realtime_shock_decomposition prior_function posterior_function
    perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver
    bvar_density bvar_forecast sbvar ms_estimation
""")

# Where the first computing command is one of these, initval and endval are the ends of a path and no mere guesses.
FORESIGHT = words("simul perfect_foresight_setup perfect_foresight_with_expectation_errors_setup")

# These set values, so it must be known whether MATLAB would reach them.
SETTING = words("= initval endval histval shocks mshocks sigma_e homotopy_setup load_params_and_steady_state")

# These take options at most, so anything more means that a semicolon was forgotten.
BARE = words("""
    steady check model_info model_diagnostics model_options write_latex_dynamic_model write_latex_static_model
    write_latex_original_model write_latex_steady_state_model save_params_and_steady_state
""")

# Each changes the model or its values in a way that is not followed. The text is the way round.
REFUSED = {
    "model_remove": "Delete the equations from the model block.",
    "model_replace": "Edit the model block, or swap the tagged equation with economy.replace().",
    "var_remove": "Delete the names from their declarations.",
}

COMMANDS = COMPUTING | DECLARATIONS | BARE | (REFUSED.keys() - BLOCKS) | words("""
    predetermined_variables change_type external_function varobs varexobs unit_root_vars periods dsample set_time data
    ramsey_model load_params_and_steady_state
    planner_objective evaluate_planner_objective osr_params initval_file histval_file smoother2histval rplot dynatype
    dynasave model_comparison plot_shock_decomposition initial_condition_decomposition squeeze_shock_decomposition
    plot_conditional_forecast det_cond_forecast occbin_graph occbin_write_regimes compilation_setup markov_switching
    svar svar_global_identification_check ms_simulation ms_compute_mdd ms_compute_probabilities ms_irf ms_forecast
    ms_variance_decomposition var_model trend_component_model var_expectation_model pac_model
""")  # fmt: skip

# MATLAB commands that print, draw, save or tidy up, and so cannot change the answer.
HARMLESS = IDLE | words("""
    clear clearvars global sprintf fopen who pwd dir ls addpath path cd rmdir delete copyfile movefile save xlswrite
    csvwrite dlmwrite writetable rand randn dynare_version assert hist resid write_latex_definitions
    write_latex_parameter_table write_latex_prior_table collect_latex_files steady check print_bytecode_dynamic_model
    print_bytecode_static_model model_diagnostics check_model version ver isoctave exist which fullfile lasterr
    lastwarn newline size length numel sum prod mean median std cumsum diag eye zeros ones eig roots det rank norm
    isnan isreal isempty num2str int2str mat2str strcat strvcat strcmp char cellstr table array2table type fwrite
    writematrix writecell home get corr cov maxNumCompThreads feature print_info disp_steady_state
    send_endogenous_variables_to_workspace send_exogenous_variables_to_workspace
""")  # fmt: skip

# MATLAB functions that can set anything, wherever in a statement they stand.
FAR_REACHING = words("eval evalc evalin assignin feval set_param_value set_parameters set_all_parameters")
