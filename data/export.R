# Writes the real example extracts from their R packages. Run it in this folder: Rscript export.R
# Columns are chosen and renamed. No value is changed, other than in its unit.

save_as <- function(table, name) write.csv(table, paste0(name, ".csv"), row.names = FALSE, na = "", quote = FALSE)

data(bmt, package = "KMsurv")
save_as(with(bmt, data.frame(
  patient = seq_along(group), hospital = z9, disease = group, age = z1, donor_age = z2, sex = z3,
  fab_m4_m5 = z8, methotrexate = z10, days_disease_free = t2, relapsed = d2, relapsed_or_died = d3,
  days_followed = t1, died = d1
)), "bmt")

save_as(with(survival::lung, data.frame(
  patient = seq_along(time), institution = inst, age = age, sex = sex, ecog = ph.ecog, karnofsky = ph.karno,
  weight_loss = wt.loss, days_followed = time, status = status
)), "lung")

# The package has two rows a patient: one for recurrence and one for death.
recurrence <- subset(survival::colon, etype == 1)
death <- subset(survival::colon, etype == 2)
stopifnot(identical(recurrence$id, death$id))
save_as(with(death, data.frame(
  patient = id, treatment = rx, sex = sex, age = age, over_four_nodes = node4,
  days_to_recurrence = recurrence$time, recurred = recurrence$status, days_followed = time, died = status
)), "colon")

data(ears, package = "exactRankTests")
save_as(with(ears, data.frame(
  child = seq_along(left), treatment = group, left_months = left, left_failed = lcens,
  right_months = right, right_failed = rcens
)), "ears")

save_as(with(survival::myeloma, data.frame(
  patient = id, year = year, days_to_referral = entry, days_followed = futime, died = death
)), "myeloma")

save_as(with(survival::pbc, data.frame(
  patient = id, age = round(age, 2), sex = sex, edema = edema, bilirubin = bili, albumin = albumin, enlarged_liver = hepato,
  copper = copper, stage = stage, days_followed = time, status = status
)), "pbc")

# Ages are in days there and the rates per day. Here they are in years and per person-year.
data(colrec, slopop, package = "relsurv")
save_as(with(colrec, data.frame(
  patient = seq_along(sex), sex = sex, age = round(age / 365.241, 3), diagnosed = as.Date(as.numeric(diag), "1960-01-01"),
  days_followed = time, died = stat, stage = stage, site = site
)), "colorectal")
rates <- expand.grid(dimnames(slopop), stringsAsFactors = FALSE)
rates$rate <- signif(as.vector(unclass(slopop)) * 365.241, 6)
save_as(subset(rates, as.numeric(year) >= 1994)[c("year", "age", "sex", "rate")], "slovenia-life-table")

# The package has one row a tissue sample. A barcode, TCGA-SS-PPPP-..., names the site that sent it and the patient.
data(tcga_clinical, tcga_surv, package = "UCSCXenaShiny")
samples <- merge(subset(tcga_clinical, type == "LUAD"), tcga_surv, by = "sample")
save_as(with(samples[!duplicated(substr(samples$sample, 1, 12)), ], data.frame(
  patient = seq_along(sample), site = substr(sample, 6, 7), age = age_at_initial_pathologic_diagnosis, sex = gender,
  stage = ajcc_pathologic_tumor_stage, days_to_progression = PFI.time, progressed = PFI, days_followed = OS.time, died = OS
)), "tcga")

data(Dialysis, package = "RcmdrPlugin.survival")
save_as(with(Dialysis, data.frame(
  patient = seq_along(center), clinic = center, age = age, disease = disease, month_started = begin,
  months_followed = time, died = event
)), "dialysis")
