# Writes the synthetic cohort tied.csv and R's results on it, expected.json. Run it in this folder: Rscript make.R
suppressMessages({library(survival); library(cmprsk); library(prodlim); library(geepack); library(clubSandwich)})
set.seed(1)
n <- 240
d <- data.frame(centre = sort(sample(9, n, TRUE, prob = (1:9)^1.5)), set = rep(1:60, each = 4), position = 1:4,
                group = sample(3, n, TRUE), age = round(rnorm(n, 50, 10)), flag = rbinom(n, 1, 0.4))
risk <- exp(0.03 * (d$age - 50) + 0.5 * d$flag + rnorm(9, 0, 0.3)[d$centre] + rnorm(60, 0, 0.5)[d$set])
times <- cbind(rexp(n, 0.04), rexp(n, 0.06 * risk), rexp(n, 0.03))
d$time <- ceiling(apply(times, 1, min))
d$status <- apply(times, 1, which.min) - 1
write.csv(d, "tied.csv", row.names = FALSE)
d$a <- d$age - 60
d$f <- d$flag - 1
x <- cbind(d$a, d$f)

cox <- function(formula) {
  fit <- coxph(formula, d, ties = "breslow", cluster = centre, control = coxph.control(eps = 1e-11))
  base <- basehaz(fit, centered = FALSE)
  list(coefficients = unname(coef(fit)), model = sqrt(diag(fit$naive.var)), robust = sqrt(diag(fit$var)), hazard = base$hazard)
}
gray <- function(...) {
  fit <- crr(d$time, d$status, x, gtol = 1e-12, maxiter = 50, ...)
  list(coefficients = unname(fit$coef), robust = sqrt(diag(fit$var)), hazard = cumsum(fit$bfitj))
}
d$y <- c(jackknife(prodlim(Hist(time, status > 0) ~ 1, d), times = 8))
linear <- lm(y ~ factor(group) + a + f, d)
htz <- function(cluster) {
  test <- Wald_test(linear, constrain_zero(2:3), vcov = "CR2", cluster = cluster, test = "HTZ")
  c(test$Fstat, test$df_denom, test$p_val)
}
wald <- function(link, corstr) {
  fit <- geese(y ~ factor(group) + a + f, id = set, waves = position, data = d, mean.link = link, variance = "gaussian",
               corstr = corstr, b = rep(0.01, 5), control = geese.control(epsilon = 1e-11, maxit = 200))
  mean <- fit$beta[1] + c(0, fit$beta[2:3])
  gradient <- cbind(1, diag(3)[, 2:3], 0, 0)
  if (link == "logit") { mean <- plogis(mean); gradient <- gradient * mean * (1 - mean) }
  contrast <- cbind(-1, diag(2))
  u <- contrast %*% mean
  c(t(u) %*% solve(contrast %*% gradient %*% fit$vbeta %*% t(gradient) %*% t(contrast), u))
}
jsonlite::write_json(digits = 12, auto_unbox = TRUE, path = "expected.json", list(
  cox = cox(Surv(time, status > 0) ~ a + f),
  cox_by_group = cox(Surv(time, status > 0) ~ a + f + strata(group)),
  proportionality = unname(cox.zph(coxph(Surv(time, status > 0) ~ a + factor(group) + strata(flag), d, ties = "breslow",
                                         control = coxph.control(eps = 1e-11)), "rank")$table[1:2, "chisq"]),
  fine_gray = gray(), fine_gray_strata = gray(cengroup = d$flag),
  censoring_score = coxph(Surv(time, status == 0) ~ factor(group), d, ties = "breslow")$score,
  pseudo_survival = d$y, pseudo_incidence = c(jackknife(prodlim(Hist(time, status) ~ 1, d), times = 8, cause = 2)),
  htz_centres = htz(d$centre), htz_patients = htz(seq_len(n)),
  unstructured = wald("identity", "unstructured"), unstructured_logit = wald("logit", "unstructured"),
  independence_logit = wald("logit", "independence")
))
