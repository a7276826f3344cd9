# Writes ties_and_slopes.json: R's results on tied.csv from a landmark of 2. Run it in this folder, after make.R.
suppressMessages({library(survival); library(cmprsk); library(clubSandwich)})
d <- read.csv("tied.csv")
d$entry <- pmin((seq_len(nrow(d)) %% 3 == 0) * d$position * 1.5, d$time - 1)
d$g <- factor(d$group)
d <- d[d$time > 2, ]
tight <- coxph.control(eps = 1e-11)
ratios <- function(fit) list(estimate = unname(exp(coef(fit))), standard_error = unname(sqrt(diag(fit$var))))

efron <- coxph(Surv(time, status == 1) ~ g + age, d, ties = "efron", cluster = centre, control = tight)
efron_late <- coxph(Surv(entry, time, status == 1) ~ g + age, d, ties = "efron", cluster = centre, control = tight)
shared <- d[ave(d$group, d$centre, FUN = function(g) length(unique(g))) == 3, ]
within <- function(ties) coxph(Surv(time, status == 1) ~ g + strata(centre), shared, ties = ties, control = tight)
zph <- cox.zph(coxph(Surv(time, status == 1) ~ g + age, d, ties = "efron", control = tight), "rank")
gray <- crr(d$time, d$status, model.matrix(~ g + age, d)[, -1], cengroup = d$group, gtol = 1e-12, maxiter = 50)

# The test of medians with nobody censored. A pseudo-value is then an indicator, and each curve a share of patients.
d <- read.csv("tied.csv")
pooled <- function(tau) unname(quantile(d$time, tau, type = 1))
h <- (1.5 * qnorm(0.975)^2 * dnorm(0)^2 / (nrow(d) / 3))^(1 / 3)
rise <- c(tapply(d$time > pooled(0.5 - h) & d$time <= pooled(0.5 + h), d$group, mean))
share <- c(table(d$group)) / nrow(d)
corrected <- cbind(-1, diag(2)) %*% (diag(3) - outer(rise / sum(share * rise), share))
# These times are so tied that the curves jump far past the median, so the mean share is taken off in place of 0.5.
d$u <- (d$time <= pooled(0.5)) - mean(d$time <= pooled(0.5))
medians <- Wald_test(lm(u ~ 0 + factor(group), d), corrected, vcov = "CR2", cluster = d$centre, test = "HTZ")

jsonlite::write_json(digits = 12, auto_unbox = TRUE, path = "ties_and_slopes.json", list(
  efron = ratios(efron), efron_late = ratios(efron_late),
  efron_proportionality = unname(zph$table[1:2, "chisq"]),
  within_breslow = ratios(within("breslow")), within_efron = ratios(within("efron")),
  fine_gray = unname(exp(gray$coef)), medians = c(medians$Fstat, medians$df_denom, medians$p_val)
))
