# Writes landmark.json: R's results on tied.csv from a landmark of 2. Run it in this folder, after make.R.
suppressMessages({library(survival); library(cmprsk); library(clubSandwich); library(nnet); library(quantreg)})
d <- read.csv("tied.csv")
d$entry <- pmin((seq_len(nrow(d)) %% 3 == 0) * d$position * 1.5, d$time - 1)
d$g <- factor(d$group)
d <- d[d$time > 2, ]
at <- function(fit, part, time = 10) c(summary(fit, times = time)[[part]])
tight <- coxph.control(eps = 1e-11)

clustered <- survfit(Surv(time, status > 0) ~ g, d, cluster = centre, robust = TRUE)
late <- survfit(Surv(entry, time, status > 0) ~ g, d, id = seq_len(nrow(d)), robust = TRUE)
cox <- coxph(Surv(entry, time, status == 1) ~ g + age, d, ties = "breslow", cluster = centre, control = tight)
shared <- d[d$centre > 3 & ave(d$group, d$centre, FUN = function(g) length(unique(g))) == 3, ]
by_centre <- coxph(Surv(time, status == 1) ~ g + strata(centre), shared, ties = "breslow", control = tight)
# Nobody is censored here, so a risk is a mean and its test is that of a linear model.
means <- Wald_test(lm(I(time <= 10) ~ g, d), constrain_zero(2:3), vcov = "CR2", cluster = d$centre, test = "HTZ")
chance <- fitted(multinom(g ~ age + flag, d, trace = FALSE, reltol = 1e-15, maxit = 1000))
own <- 1 / chance[cbind(seq_len(nrow(d)), d$group)]
weighted <- function(w) at(survfit(Surv(time, status > 0) ~ g, d, weights = w), "surv")
# Times are spread apart for finegray, whose handling of ties with delayed entry is not ours.
s <- transform(d, time = time + seq_len(nrow(d)) / 1000, entry = entry - (entry > 0) / 4, id = seq_len(nrow(d)))
long <- finegray(Surv(entry, time, factor(status)) ~ g, s, etype = "1", id = id)

# Peng and Fine's equation as one median regression, with two far points that carry its linear term.
events <- function(tau) {
  left <- s$time - 2
  g <- survfit(Surv(left, s$status == 0) ~ 1)
  w <- (s$status == 1) / summary(g, times = left - 1e-6)$surv[rank(left)]
  x <- cbind(1, s$age, s$flag)
  far <- rbind(-colSums(w * x), 2 * tau * colSums(x))
  unname(rq.fit(rbind((w * x)[w > 0, ], far), c((w * log(left))[w > 0], 1e6, 1e6))$coefficients)
}

jsonlite::write_json(digits = 12, auto_unbox = TRUE, path = "landmark.json", list(
  free = at(clustered, "surv"), free_error = at(clustered, "std.err"),
  restricted_mean = unname(summary(clustered, rmean = 10)$table[, "rmean"]) - 2,
  late_free = at(late, "surv"), late_error = at(late, "std.err"),
  late_cox = unname(exp(coef(cox))), late_cox_error = unname(sqrt(diag(cox$var))),
  late_fine_gray = unname(exp(coef(coxph(Surv(fgstart, fgstop, fgstatus) ~ g, long, weights = fgwt, control = tight)))),
  by_centre = unname(exp(coef(by_centre))),
  log_rank = survdiff(Surv(time, status == 1) ~ g, d)$chisq,
  gray = cuminc(d$time, d$status, d$g)$Tests[1, 1],
  log_rank_by_centre = survdiff(Surv(time, status == 1) ~ g + strata(centre), shared)$chisq,
  gray_by_centre = with(shared, cuminc(time, status, g, centre)$Tests[1, 1]),
  means = c(means$Fstat, means$df_denom, means$p_val),
  regression = events(0.2), population = weighted(own), overlap = weighted(own / rowSums(1 / chance))
))
