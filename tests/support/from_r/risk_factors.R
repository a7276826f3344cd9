# Writes risk_factors.csv, a synthetic cohort with tied times, and risk_factors.json, R's models of it from a landmark
# of 2. Run it in this folder.
suppressMessages({library(survival); library(cmprsk)})
set.seed(1)
n <- 300
d <- data.frame(id = 1:n, centre = sample(12, n, TRUE, (1:12)^1.5), arm = sample(c("A", "B", "C"), n, TRUE),
                sex = sample(c("F", "M"), n, TRUE), age = sample(20:80, n, TRUE))
life <- ceiling(rexp(n, exp(0.4 * (d$arm == "C") + 0.02 * (d$age - 50)) / 20))
loss <- ceiling(runif(n, 0, ifelse(d$sex == "F", 60, 40)))
d$time <- pmin(life, loss)
d$cause <- (life <= loss) * sample(2, n, TRUE, c(0.65, 0.35))
d$died <- as.integer(d$cause > 0)
onset <- floor(rexp(n, 1 / 15))
d$ill <- as.integer(onset <= d$time)
d$ill_at <- pmin(onset, d$time)
d$entry <- pmin((d$id %% 3 == 0) * (d$id %% 11), d$time - 1)
write.csv(d, "risk_factors.csv", row.names = FALSE, quote = FALSE)

d <- d[d$time > 2, ]
tight <- coxph.control(eps = 1e-11)
cox <- function(formula, data = d, ties = "breslow") coxph(formula, data, ties = ties, control = tight, x = TRUE)
ratios <- function(b, v) list(estimate = I(unname(exp(b))), standard_error = I(unname(sqrt(diag(v)))))
of <- function(fit) ratios(coef(fit), fit$var)
wald <- function(b, v, rows) drop(t(rows %*% b) %*% solve(rows %*% v %*% t(rows), rows %*% b))

long <- tmerge(d[c("id", "centre", "arm", "sex", "age")], d, id = id, dead = event(time, died), tstart = pmax(entry, 2), tstop = time)
long <- tmerge(long, d[d$ill == 1, ], id = id, sick = tdc(ill_at))
long <- survSplit(Surv(tstart, tstop, dead) ~ ., long, cut = 2 + 10, episode = "period")
by_period <- function(x, period) cbind(x * (period == 1), x * (period == 2))
long$arms <- cbind(by_period(long$arm == "B", long$period), by_period(long$arm == "C", long$period))
everything <- cox(Surv(tstart, tstop, dead) ~ sick + arms + age + strata(sex) + cluster(centre), long, "efron")
crossed <- cox(Surv(time, died) ~ arm + sex + age + arm:sex + sex:age)
rank_among_patients <- function(t) sapply(t, function(at) mean(d$time < at) + mean(d$time == at) / 2)
zph <- cox.zph(cox(Surv(tstart, tstop, dead) ~ sick + age, long), rank_among_patients)

x <- model.matrix(~ arm + age, d)[, -1]
gray <- crr(d$time, d$cause, x, cengroup = d$sex, gtol = 1e-12, maxiter = 50)
male <- as.numeric(d$sex == "M")
gray_by_period <- crr(d$time, d$cause, d$age, cbind(male, male), function(t) cbind(t <= 12, t > 12) + 0, gtol = 1e-12, maxiter = 50)

jsonlite::write_json(digits = 12, auto_unbox = TRUE, pretty = TRUE, path = "risk_factors.json", list(
  everything = of(everything),
  arm_test = wald(coef(everything), everything$var, diag(6)[2:5, ]),
  period_test = wald(coef(everything), everything$var, rbind(c(0, -1, 1, 0, 0, 0), c(0, 0, 0, -1, 1, 0))),
  sick_alone = of(cox(Surv(tstart, tstop, dead) ~ sick + strata(sex) + cluster(centre), long, "efron")),
  sick_counts = with(long, c(length(unique(id[sick == 1])), sum(dead[sick == 1]), length(unique(id[sick == 0])), sum(dead[sick == 0]))),
  crossed = of(crossed),
  arm_and_its_interaction_test = wald(coef(crossed), crossed$var, diag(7)[c(1, 2, 5, 6), ]),
  interaction_test = wald(coef(crossed), crossed$var, diag(7)[5:6, ]),
  within_centres = of(cox(Surv(time, died) ~ arm + strata(centre, sex))),
  proportionality = unname(zph$table[1:2, "chisq"]),
  gray = ratios(gray$coef, gray$var),
  gray_by_period = ratios(gray_by_period$coef, gray_by_period$var)
))
