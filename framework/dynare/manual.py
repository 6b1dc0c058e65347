"""Every command and option of Dynare's manual, with what `run_mod` does about it. A script makes a page of it."""

import re

from attrs import field, frozen

from framework.dynare.keywords import words


@frozen
class Entry:
    """The options of a command that is followed. Any that is not listed counts as `refused`."""

    followed: frozenset[str] = field(default="", converter=words)
    harmless: frozenset[str] = field(default="", converter=words)  # graphs, printing, and ways to the same numbers
    omitted: frozenset[str] = field(default="", converter=words)  # further results, which a note names
    refused: frozenset[str] = field(default="", converter=words)

    @property
    def known(self) -> frozenset[str]:
        return self.followed | self.harmless | self.omitted | self.refused


_SHOWN = " nograph graph nodisplay graph_format noprint print tex "
_SOLVER = """ solve_algo qz_zero_threshold aim_solver k_order_solver sylvester sylvester_fixed_point_tol dr
    dr_cycle_reduction_tol dr_cycle_reduction_maxiter dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter
    lyapunov lyapunov_fixed_point_tol lyapunov_doubling_tol lyapunov_complex_threshold schur_vec_tol """
_DATA = " datafile xls_sheet xls_range first_obs nobs prefilter loglinear logdata diffuse_filter lik_init kalman_algo "
_FILTER = " kalman_tol diffuse_kalman_tol smoother_redux noconstant "
_RESPONSES = " irf irf_shocks relative_irf conditional_variance_decomposition ar "
_SIMULATES = f"{_RESPONSES} order pruning periods drop hp_filter one_sided_hp_filter bandpass_filter loglinear "
_SIMULATES += " nomoments moments qz_criterium "
_PRINTS = f"""{_SHOWN} {_SOLVER} nocorr corr nodecomposition nofunctions functions nomodelsummary irf_plot_threshold
    dr_display_tol contemporaneous_correlation replic hp_ngrid filtered_theoretical_moments_grid linear """
_MORE = "spectral_density simul_replic"
_PLANNER = " planner_discount instruments "
_NEWTON = """ maxit tolf tolx noprint print stack_solve_algo robust_lin_solve no_homotopy markowitz
    minimal_solving_periods endogenous_terminal_period homotopy_initial_step_size homotopy_min_step_size
    homotopy_step_size_increase_success_count homotopy_linearization_fallback homotopy_marginal_linearization_fallback
    homotopy_exclude_varexo steady_solve_algo steady_maxit steady_tolf steady_tolx steady_markowitz preconditioner
    iter_tol iter_maxit gmres_restart check_jacobian_singularity """
_PARTIAL = " linear_approximation homotopy_max_completion_share "
_DATED = " datafile first_simulation_period last_simulation_period "
_REGIMES = """ simul_maxit simul_check_ahead_periods simul_max_check_ahead_periods simul_reset_check_ahead_periods
    simul_curb_retrench simul_debug simul_periodic_solution simul_periodic_solution_threshold
    simul_periodic_solution_strict """
_OCCBIN_FILTERS = """ smoother_periods smoother_maxit smoother_check_ahead_periods smoother_curb_retrench smoother_debug
    smoother_periodic_solution smoother_inversion_filter smoother_piecewise_kalman_filter likelihood_periods
    likelihood_maxit likelihood_check_ahead_periods likelihood_curb_retrench likelihood_periodic_solution
    likelihood_inversion_filter likelihood_piecewise_kalman_filter likelihood_max_kalman_iterations
    filter_use_relaxation """
_MODEL = Entry(
    "linear",
    """use_dll block bytecode cutoff mfs static_mfs no_static differentiate_forward_vars parallel_local_files
    balanced_growth_test_tol""",
)

FOLLOWED = {
    "var": Entry("deflator log_deflator log long_name"),
    **dict.fromkeys(["varexo", "varexo_det", "parameters"], Entry("long_name")),
    "trend_var": Entry("growth_factor"),
    "log_trend_var": Entry("log_growth_factor"),
    "change_type": Entry("var varexo varexo_det parameters"),
    "model": _MODEL,
    "model_options": _MODEL,
    "initval": Entry(harmless="all_values_required"),
    "endval": Entry("learnt_in", "all_values_required"),
    "histval": Entry(harmless="all_values_required"),
    "shocks": Entry("overwrite learnt_in surprise"),
    "mshocks": Entry("overwrite learnt_in relative_to_initval"),
    "resid": Entry(harmless="non_zero"),
    "steady": Entry(
        "nocheck homotopy_mode",
        "maxit tolf tolx solve_algo homotopy_steps homotopy_force_continue markowitz noprint fsolve_options non_zero",
    ),
    "check": Entry(harmless="solve_algo qz_zero_threshold"),
    "stoch_simul": Entry(_SIMULATES, _PRINTS, _MORE, "partial_information"),
    "perfect_foresight_setup": Entry("periods endval_steady", refused=_DATED),
    "perfect_foresight_solver": Entry("lmmcp solve_algo endval_steady", _NEWTON, refused=_PARTIAL),
    "simul": Entry("periods lmmcp solve_algo endval_steady", _NEWTON, refused=_PARTIAL + _DATED),
    "perfect_foresight_with_expectation_errors_setup": Entry("periods", refused=_DATED),
    "perfect_foresight_with_expectation_errors_solver": Entry(
        "lmmcp solve_algo constant_simulation_length", _NEWTON, refused=_PARTIAL
    ),
    "estimated_params": Entry("overwrite"),
    "estimated_params_init": Entry("use_calibration"),
    "data": Entry("file first_obs last_obs nobs xls_sheet xls_range", refused="series"),
    "estimation": Entry(
        f"""{_DATA} {_RESPONSES} presample mode_file mode_compute mh_replic mh_nblocks mh_drop mh_conf_sig conf_sig
        sub_draws order prior_trunc smoother filtered_vars filter_step_ahead forecast bayesian_irf moments_varendo
        consider_all_endogenous consider_all_endogenous_and_auxiliary consider_only_observed qz_criterium""",
        f"""{_SHOWN} {_SOLVER} {_FILTER} dirname plot_priors posterior_nograph posterior_graph lik_algo mh_jscale
        mh_init_scale mh_init_scale_factor mh_tune_jscale mh_tune_guess mh_recover silent_optimizer optim
        mcmc_jumping_covariance mode_check mode_check_neighbourhood_size mode_check_symmetric_plots
        mode_check_number_of_points huge_number nodiagnostic posterior_sampling_method posterior_sampler_options
        posterior_max_subsample_draws no_posterior_kernel_density no_init_estimation_check_first_obs cova_compute
        fast_kalman_filter selected_variables_only irf_plot_threshold use_penalized_objective_for_hessian
        analytic_derivation analytic_derivation_mode use_univariate_filters_if_singularity_is_detected taper_steps
        keep_kalman_algo_if_singularity_is_detected rescale_prediction_error_covariance geweke_interval nodecomposition
        raftery_lewis_diagnostics raftery_lewis_qrs brooks_gelman_plotrows additional_optimizer_steps constant
        mh_initialize_from_previous_mcmc mh_initialize_from_previous_mcmc_directory dsge_varlag
        mh_initialize_from_previous_mcmc_record mh_initialize_from_previous_mcmc_prior""",
        "filter_covariance filter_decomposition smoothed_state_uncertainty contemporaneous_correlation",
        """load_mh_file load_results_after_load_mh mh_posterior_mode_estimation dsge_var endogenous_prior
        heteroskedastic_filter conditional_likelihood number_of_particles resampling resampling_threshold
        resampling_method filter_algorithm proposal_approximation distribution_approximation cpf_weights
        nonlinear_filter_initialization particle_filter_options partial_information""",
    ),
    "method_of_moments": Entry(
        """mom_method datafile xls_sheet xls_range first_obs nobs prefilter order pruning weighting_matrix
        bartlett_kernel_lag burnin seed simulation_multiple mode_compute prior_trunc""",
        f"""{_SHOWN} {_SOLVER} weighting_matrix_scaling_factor se_tolx verbose analytic_standard_errors
        analytic_jacobian dirname plot_priors logdata huge_number additional_optimizer_steps optim silent_optimizer
        mode_check mode_check_neighbourhood_size mode_check_symmetric_plots mode_check_number_of_points""",
        refused="penalized_estimator bounded_shock_support qz_criterium irf_matching_file",
    ),
    "calib_smoother": Entry(
        f"{_DATA} parameter_set filtered_vars filter_step_ahead",
        _FILTER,
        "filter_covariance filter_decomposition smoothed_state_uncertainty",
        "heteroskedastic_filter",
    ),
    "shock_decomposition": Entry(
        f"{_DATA} parameter_set use_shock_groups init_state",
        f"{_SHOWN} {_FILTER} colormap",
        "with_epilogue",
        "forecast_type",
    ),
    "shock_groups": Entry("name"),
    "smoother2histval": Entry("period", refused="infile invars outfile outvars"),
    "forecast": Entry("periods conf_sig", _SHOWN),
    "conditional_forecast": Entry("parameter_set controlled_varexo periods conf_sig", "replic"),
    "identification": Entry(
        "parameter_set ar order",
        f"""{_SHOWN} analytic_derivation_mode normalize_jacobians tol_rank tol_deriv tol_sv schur_vec_tol useautocorr
        no_identification_strength no_identification_moments no_identification_spectrum no_identification_minimal
        no_identification_reducedform periods replic grid_nbr lik_init kalman_algo diffuse_filter load_ident_files
        checks_via_subsets max_dim_subsets_groups max_dim_cova_group""",
        "prior_mc prior_range advanced gsa_sample_file",
    ),
    "osr": Entry(
        _SIMULATES,
        f"{_PRINTS} opt_algo optim maxit tolf silent_optimizer huge_number analytic_derivation "
        "analytic_derivation_mode",
        _MORE,
        "partial_information",
    ),
    "ramsey_model": Entry(_PLANNER, "planner_discount_latex_name"),
    "ramsey_policy": Entry(_SIMULATES + _PLANNER, f"{_PRINTS} planner_discount_latex_name", _MORE),
    "discretionary_policy": Entry(
        _SIMULATES + _PLANNER, f"{_PRINTS} planner_discount_latex_name discretionary_tol maxit", _MORE
    ),
    "occbin_setup": Entry("simul_periods", _REGIMES + _OCCBIN_FILTERS),
    "occbin_solver": Entry("simul_periods", _REGIMES),
    "evaluate_planner_objective": Entry(harmless="periods drop"),
    **dict.fromkeys(
        words("""
            occbin_constraints matched_moments
            predetermined_variables model_local_variable steady_state_model homotopy_setup periods varobs set_time
            estimated_params_bounds estimated_params_remove observation_trends unit_root_vars conditional_forecast_paths
            planner_objective ramsey_constraints osr_params osr_params_bounds optim_weights verbatim sigma_e
            set_param_value get_param_by_name set_shock_stderr_value set_dynare_seed load_params_and_steady_state
        """),
        Entry(),
    ),
}

# These print, draw or write files, or only prepare a command that is not followed. So do all their options.
HARMLESS = words("""
    write_latex_original_model write_latex_dynamic_model write_latex_static_model write_latex_steady_state_model
    write_latex_definitions write_latex_parameter_table write_latex_prior_table collect_latex_files model_diagnostics
    model_info print_bytecode_dynamic_model print_bytecode_static_model rplot dsample dynatype dynasave dynare_version
    plot_shock_decomposition plot_conditional_forecast squeeze_shock_decomposition occbin_graph occbin_write_regimes
    save_params_and_steady_state compilation_setup external_function varexobs init2shocks epilogue
    matched_irfs matched_irfs_weights irf_calibration moment_calibration svar_identification markov_switching svar
""")

# Functions of the manual that a MATLAB line may call. None is followed, so what it assigns is unknown.
MATLAB = words("""
    get_mean get_irf get_smooth get_update get_shock_stderr_by_name var_expectation.initialize var_expectation.update
    pac.initialize pac.update pac.estimate.nls pac.estimate.iterative_ols
""")

ALL = words("*")
_FILTERING = words("estimation calib_smoother shock_decomposition")
_PATHS = words("simul perfect_foresight_solver perfect_foresight_with_expectation_errors_solver")

# After these, Dynare's filters respect the constraints, which those of the commands here would not.
SPOILING = {"occbin_setup": _FILTERING}

# Each is a step that is refused, and so are the later commands whose numbers it could change.
NOT_FOLLOWED = {
    **dict.fromkeys(words("model_remove model_replace var_remove initval_file"), ALL),
    **dict.fromkeys(words("var_model trend_component_model var_expectation_model pac_model pac_target_info"), ALL),
    **dict.fromkeys(words("heteroskedastic_shocks filter_initial_state deterministic_trends"), _FILTERING),
    **dict.fromkeys(words("shock_paths perfect_foresight_controlled_paths"), _PATHS),
    "histval_file": _PATHS | words("stoch_simul forecast conditional_forecast evaluate_planner_objective"),
    **dict.fromkeys(
        words("""
            extended_path realtime_shock_decomposition initial_condition_decomposition model_comparison
            dynare_sensitivity sensitivity prior_function posterior_function generate_irfs det_cond_forecast
            bvar_density bvar_forecast sbvar svar_global_identification_check ms_estimation ms_simulation
            ms_compute_mdd ms_compute_probabilities ms_irf ms_forecast ms_variance_decomposition
        """),
        words(""),
    ),
}

OPTIONS = frozenset().union(*(entry.known for entry in FOLLOWED.values()))
# Fields of `options_` that are no option of a command, and that change no number.
QUIET = re.compile(
    r"graph|plot|print|verbos|displ|console|debug|warn|maxit|tol|slowc|threads|parallel|bytes|workspace|mode_check"
    r"|^(figures|optim_opt|csminwel|gradient_\w+|mh_\w+|convergence|simul|steady|data|initial_period|irf_opt)\b"
)
