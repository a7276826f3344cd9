# Rscript peers.R PEER COHORT.csv OUT: writes the peer's processor seconds and then its answer, one number a line.
arguments <- commandArgs(TRUE)
package <- sub("::.*", "", arguments[1])
if (!requireNamespace(package, quietly = TRUE)) quit(status = 4)
suppressMessages({library(survival); library(package, character.only = TRUE)})
d <- read.csv(arguments[2])
at <- c(365, 730, 1095)
# Versions of survival differ in which dimension holds the states.
first_cause <- function(p) p[slice.index(p, which(sapply(dimnames(p), function(names) "(s0)" %in% names))) == 2]
episodes <- function() {
  long <- tmerge(d[c("patient", "centre", paste0("x", 1:5))], d, id = patient, dead = event(followed, died))
  tmerge(long, d[d$status == 1, ], id = patient, relapsed = tdc(time))
}
risk_factors <- c("relapsed", paste0("x", 1:5))
# By default coxph merges times that are nearly equal, which moves its answer where times are continuous.
cox_of <- function(terms, long) coxph(
  reformulate(terms, quote(Surv(tstart, tstop, dead))), long, ties = "breslow", x = TRUE, timefix = FALSE)
peers <- list(
  "survival::tmerge+cluster" = function() coef(cox_of(c(risk_factors, "cluster(centre)"), episodes())),
  "survival::tmerge" = function() coef(cox_of(risk_factors, episodes())),
  "survival::tmerge+cox.zph" = function() {
    long <- episodes()
    fit <- cox_of(risk_factors, long)
    cox.zph(fit, "rank")
    c(coef(fit), sapply(risk_factors, function(term) coef(cox_of(term, long))))
  },
  "prodlim::jackknife" = function() c(
    jackknife(prodlim(Hist(time, status > 0) ~ 1, d), times = at),
    jackknife(prodlim(Hist(time, status) ~ 1, d), times = at, cause = 1)),
  "survival::pseudo" = function() c(
    pseudo(survfit(Surv(time, status > 0) ~ 1, d, se.fit = FALSE), times = at),
    first_cause(pseudo(survfit(Surv(time, factor(status)) ~ 1, d, se.fit = FALSE), times = at))),
  "geepack::geese" = function() {
    fit <- geese(y ~ factor(group) + x1 + x2 + x3 + x4 + x5, id = centre, data = d[order(d$centre), ])
    fit$beta[2:3] %*% solve(fit$vbeta[2:3, 2:3], fit$beta[2:3])
  },
  "survival::coxph" = function() {
    fit <- coxph(Surv(time, status > 0) ~ x1 + x2 + x3 + x4 + x5, d, ties = "breslow", cluster = centre)
    c(coef(fit), sqrt(diag(fit$var)))
  },
  "survival::survfit" = function() {
    s <- d[d$time > 365, ]
    chance <- fitted(glm(group > 0 ~ x1 + x2 + x3 + x4 + x5, binomial, s, control = glm.control(epsilon = 1e-12)))
    s$w <- ifelse(s$group > 0, 1 - chance, chance)
    summary(survfit(Surv(time, status > 0) ~ (group > 0), s, weights = w, cluster = centre), times = 1095)$surv
  },
  "quantreg::rq.fit" = function() {
    rq.fit(cbind(1, as.matrix(d[c(paste0("x", 1:5), paste0("z", 1:5))])), log(d$followed), tau = 0.25, method = "fn")
    numeric(0)
  },
  "relsurv::rs.surv" = function() {
    data(slopop)
    d$year <- as.Date("1970-01-01") + round((d$date - 1970) * 365.25)
    d$sex <- c("male", "female")[d$x4 + 1]
    d$age <- d$age * 365.241
    rs.surv(Surv(followed, died) ~ 1, d, slopop, method = "pohar-perme", fin.date = 1e5, add.times = 1826)
    numeric(0)
  },
  "relsurv::rsadd" = function() {
    data(slopop)
    d$year <- as.Date("1970-01-01") + round((d$date - 1970) * 365.25)
    d$sex <- c("male", "female")[d$x4 + 1]
    d$age <- d$age * 365.25
    fit <- rsadd(Surv(followed, died) ~ x1 + x2 + x3 + x4 + x5, d, slopop, int = c(0, 2, 5, 10), method = "max.lik")
    coef(fit)[1:5]
  },
  "mice::mice" = function() {
    for (name in paste0("x", 7:10)) d[[name]] <- factor(d[[name]])
    d$hazard <- nelsonaalen(d, followed, died)
    predictors <- make.predictorMatrix(d)
    predictors[, "followed"] <- 0
    imputed <- mice(d, m = 2, predictorMatrix = predictors, printFlag = FALSE, seed = 1)
    fits <- with(imputed, coxph(Surv(followed, died) ~ x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10))
    pool(fits)$pooled$estimate
  },
  "mets::phreg" = function() {
    fit <- phreg(Surv(time, status > 0) ~ x1 + x2 + x3 + x4 + x5 + cluster(centre), d)
    c(coef(fit), sqrt(diag(vcov(fit))))
  },
  "mets::cifreg" = function() {
    fit <- cifreg(Event(time, status) ~ x1 + x2 + x3 + x4 + x5 + cluster(centre), d, cause = 1, propodds = NULL)
    c(coef(fit), sqrt(diag(vcov(fit))))
  })
run <- function() { used <- system.time(answer <<- peers[[arguments[1]]]()); used[[1]] + used[[2]] }
runs <- run()
while (length(runs) < 3 && sum(runs) < 5) runs <- c(runs, run())
writeLines(sprintf("%.15g", c(min(runs), answer)), arguments[3])
