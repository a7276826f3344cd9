# Rscript tests/support/from_r/excess.R, from the project's root. It writes excess.json, with relsurv 2.2-9.
suppressMessages({library(survival); library(relsurv)})
data(slopop)
year <- 365.25
d <- read.csv("data/colorectal.csv")
d <- transform(d, diagnosed = as.Date(diagnosed), age = age * year, stage = factor(stage))

# The regression among those alive at one year, on a clock that starts there. Follow-up is cut at five more years.
s <- subset(d, days_followed > year)
s <- transform(s, time = days_followed - year, age = age + year, diagnosed = diagnosed + year)
s <- transform(s, died = died * (time <= 5 * year), time = pmin(time, 5 * year))
fit <- rsadd(Surv(time, died) ~ site + stage, s, slopop, int = c(0, 2, 5.001), method = "max.lik",
             rmap = list(age = age, sex = sex, year = diagnosed))

# A period analysis of 1999 to 2002, from diagnosis.
p <- transform(d, entry = pmax(as.numeric(as.Date("1999-01-01") - diagnosed), 0),
               end = as.numeric(as.Date("2002-12-31") - diagnosed))
p <- subset(transform(p, died = died * (days_followed <= end), time = pmin(days_followed, end)), time > entry)
# rs.surv takes no account of the entry in Surv(entry, time, died). Its kernel does, so that is called as rs.surv calls it.
form <- relsurv:::rformulate(Surv(time, died) ~ 1, p, slopop, rmap = quote(list(age = age, sex = sex, year = diagnosed)))
days <- as.numeric(1:1826)
sums <- relsurv:::exp.prep(form$R, form$Y, form$ratetable, form$status, times = days, fast = TRUE, ys = p$entry, prec = 1)
net <- cumprod(1 - (sums$dnisi / sums$yisi - sums$yidlisiw))
observed <- survfit(Surv(entry, time, died) ~ 1, p)
years <- pyears(Surv(time - entry, died) ~ 1, p, ratetable = slopop, scale = year,
                rmap = list(age = age + entry, sex = sex, year = diagnosed + entry))
period_fit <- rsadd(Surv(entry, time, died) ~ site + stage, p, slopop, int = c(0, 1, 3, 9), method = "max.lik",
                    rmap = list(age = age, sex = sex, year = diagnosed))

values <- list(
  ratios = exp(coef(fit))[1:4], errors = sqrt(diag(fit$var))[1:4],
  net = net[c(730, 1826)], survival = summary(observed, times = c(2, 5) * year)$surv,
  deaths = c(years$event, years$expected, years$pyears), period_ratios = exp(coef(period_fit))[1:4])
lines <- sprintf('  "%s": [%s]', names(values), sapply(values, function(x) paste(signif(x, 8), collapse = ", ")))
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "tests/support/from_r/excess.json")
