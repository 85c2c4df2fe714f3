//! The refusals of tables that have two readings, each with the clauses that settle it.

use std::cmp::Reverse;

use super::columns::{Column, Columns};
use super::sheet::Sheet;
use crate::demand::Query;
use crate::demand::choices::{Offer, Term, one_of};
use crate::demand::rates::unknown_unit;
use crate::demand::units::{Unit, without_brackets};
use crate::demand::vocabulary::{self, RateHint};
use crate::error::Diagnostic;
use crate::text::{excerpt, listed};

/// How many columns a refusal offers for one part.
const OFFERED: usize = 3;

impl Columns<'_> {
    fn offer(&self) -> Offer {
        self.query.choices.offer()
    }

    fn term(&self, place: usize) -> Term {
        let is_shared =
            self.all.iter().filter(|other| other.heading == self.all[place].heading).count() > 1;
        if is_shared { Term::bare(place + 1) } else { Term::from(&self.sheet.field(place)) }
    }

    fn called(&self, place: usize) -> String {
        excerpt(&self.sheet.field(place).to_string()).into_owned()
    }

    fn all_called(&self, places: &[usize]) -> String {
        listed(places.iter().map(|&place| self.called(place)))
    }

    fn refusal(
        &self,
        message: impl Into<String>,
        place: Option<usize>,
        offers: Vec<String>,
    ) -> Diagnostic {
        let (span, label) = match place {
            Some(place) => (self.sheet.headings[place].span.clone(), "this column"),
            None => (self.sheet.top.clone(), "these columns"),
        };
        Diagnostic::error("srr::ambiguous_table", message)
            .at(self.sheet.source, span, label)
            .help(one_of(offers))
    }

    /// The likeliest columns of rates. Those that are less likely than another are not offered.
    fn likely_rates(&self, numbers: &[usize]) -> Vec<usize> {
        let best = numbers
            .iter()
            .map(|&place| self.all[place].hint)
            .max()
            .map(|hint| hint.min(RateHint::Count));
        let mut likely = self.those(numbers, |column| Some(column.hint) >= best);
        let is_peak = |place: usize| self.all[place].heading.eq_ignore_ascii_case("max");
        likely.sort_by_key(|&place| Reverse((self.all[place].hint, is_peak(place))));
        likely.truncate(OFFERED);
        likely
    }

    /// The likeliest columns of names.
    fn likely_names(&self, labels: &[usize], numbers: &[usize]) -> Vec<usize> {
        let is_id_like =
            |column: &Column| column.hint == RateHint::Nothing && column.whole_numbers().is_some();
        let is_method = |column: &Column| column.values().all(vocabulary::is_http_method);
        let mut likely =
            [self.those(labels, |column| !is_method(column)), self.those(numbers, is_id_like)]
                .concat();
        likely.retain(|&place| {
            Some(place) != self.metric_column() || self.query.choices.rate.is_empty()
        });
        let is_constant = |place: usize| self.row_count > 2 && self.distinct(&[place]) == 1;
        likely.sort_by_cached_key(|&place| {
            (!vocabulary::is_name(self.all[place].heading), is_constant(place))
        });
        likely.truncate(OFFERED);
        likely
    }

    fn wide_offer(&self, reading: &str) -> String {
        self.offer()
            .name(Term::bare(if self.sheet.header.is_some() { "header" } else { "none" }))
            .when(reading)
    }

    fn has_chosen_names(&self) -> bool {
        !self.query.choices.name.is_empty()
    }

    fn log_offers(&self, labels: &[usize], numbers: &[usize]) -> Vec<String> {
        let counting = self.offer().window();
        if self.has_chosen_names() {
            return vec![counting.when("if each row is one request")];
        }
        // Beside a column of rates or without a column of names, a window alone would not count rows.
        let has_rates = numbers.iter().any(|&place| self.all[place].hint >= RateHint::Value);
        let counting = if has_rates && self.query.choices.rate.is_empty() {
            counting.rate(Term::bare("none"))
        } else {
            counting
        };
        let offer = |place: usize| {
            counting.clone().name(self.term(place)).when("if each row is one request")
        };
        let mut offers: Vec<String> =
            self.likely_names(labels, numbers).into_iter().map(offer).collect();
        if offers.is_empty() {
            let lone = counting.name(Term::bare("none")).rate(Term::bare("none"));
            offers.push(lone.when("if each row is one request for one file"));
        }
        offers
    }

    fn rate_offers(&self, labels: &[usize], numbers: &[usize]) -> Vec<String> {
        let mut offers = Vec::new();
        for rate in self.likely_rates(numbers) {
            let names = self
                .likely_names(&[], numbers)
                .into_iter()
                .filter(|&name| name != rate && labels.is_empty());
            for name in names.take(1).filter(|&name| name < rate) {
                let offer = self.offer().name(self.term(name)).rate(self.term(rate));
                offers.push(offer.when("if those columns hold the names and their rates"));
            }
            offers.push(self.offer().rate(self.term(rate)).when("if that column holds the rates"));
        }
        offers
    }
}

pub fn doubtful_header(sheet: &Sheet, query: Query) -> Diagnostic {
    let offer = || query.choices.offer();
    let mut offers = vec![
        offer()
            .name(Term::bare("header"))
            .when("if it names the files, which `files` can also say"),
        offer().name(Term::bare("none")).when("if it is a demand, and each column is a file"),
    ];
    if sheet.width() == 2 {
        offers.push(
            offer()
                .name(Term::bare(1))
                .rate(Term::bare(2))
                .when("if each row is a name and its rate"),
        );
    }
    Diagnostic::error("srr::no_header", "the first row could hold names or rates")
        .at(sheet.source, sheet.top.clone(), "this row")
        .help(one_of(offers))
}

pub fn several_times(columns: &Columns, times: &[usize]) -> Diagnostic {
    let offer = |&place: &usize| {
        columns.offer().time(columns.term(place)).when("if that is when the requests came")
    };
    let message = format!("the table has several times: {}", columns.all_called(times));
    columns.refusal(message, None, times.iter().take(OFFERED).map(offer).collect())
}

pub fn time_for_each_series(columns: &Columns, first: usize, second: usize) -> Diagnostic {
    let offer =
        columns.offer().time(columns.term(first)).when("if the rates of a row occur together");
    let help =
        format!("export one column of times, or a row for each sample; or {}", one_of([offer]));
    columns
        .refusal("the series have columns of times of their own", Some(second), Vec::new())
        .help(help)
}

pub fn several_metrics(columns: &Columns, place: usize) -> Diagnostic {
    let mut metrics: Vec<&str> = columns.all[place].values().collect();
    metrics.sort_unstable();
    metrics.dedup();
    metrics.sort_by_cached_key(|name| Reverse(RateHint::of(name)));
    let offer = |name: &&str| columns.offer().rate(Term::quoted(name)).when("reads only that one");
    let message = format!("the rows are of several metrics: {}", listed(&metrics));
    columns.refusal(message, Some(place), metrics.iter().take(OFFERED).map(offer).collect())
}

pub fn time_or_attribute(columns: &Columns, time: &[usize]) -> Diagnostic {
    let offers = vec![
        columns.offer().time(Term::bare("none")).when("if all the rates occur together"),
        columns.offer().time(columns.term(time[0])).when("if each occurs at that time"),
    ];
    let message = format!("`{}` may or may not be the time of the rates", columns.called(time[0]));
    columns.refusal(message, Some(time[0]), offers)
}

pub fn names_or_rates(columns: &Columns, place: usize) -> Diagnostic {
    let offers = vec![
        columns.offer().name(columns.term(place)).when("if it names the file of each row"),
        columns.wide_offer("if each column is a file"),
    ];
    columns.refusal(
        format!("`{}` could hold names or rates", columns.called(place)),
        Some(place),
        offers,
    )
}

pub fn names_or_times(columns: &Columns, place: usize) -> Diagnostic {
    let offers = vec![
        columns.offer().name(columns.term(place)).when("if each row is a file"),
        columns.offer().time(columns.term(place)).when("if each row is a time step"),
    ];
    columns.refusal("the numbers of the rows could be names or times", Some(place), offers)
}

pub fn rates_or_requests(columns: &Columns, place: usize) -> Diagnostic {
    let offers = vec![
        columns.offer().rate(columns.term(place)).when("takes its highest value in each window"),
        columns.offer().rate(Term::bare("none")).when("counts the rows"),
    ];
    let message =
        format!("a `window` counts rows, but `{}` looks like rates", columns.called(place));
    columns.refusal(message, Some(place), offers)
}

pub fn request_log(columns: &Columns, labels: &[usize], numbers: &[usize]) -> Diagnostic {
    let mut offers = columns.log_offers(labels, numbers);
    if !labels.is_empty() {
        offers.extend(columns.rate_offers(labels, numbers).into_iter().take(1));
    } else if !numbers.is_empty() {
        offers.push(columns.wide_offer("if each column holds the rates of a file"));
    }
    let message = match columns.query.choices.has_window() {
        true => "it is not clear which column names the file of a request",
        false => "the table looks like a log of requests, with no column of rates",
    };
    columns.refusal(message, None, offers)
}

pub fn several_measures(
    columns: &Columns,
    time: &[usize],
    labels: &[usize],
    numbers: &[usize],
) -> Diagnostic {
    let mut offers = columns.rate_offers(labels, numbers);
    let has_hints = numbers.iter().any(|&place| columns.all[place].counts_requests());
    let are_alike = numbers.iter().all(|&place| {
        !vocabulary::is_summary(columns.all[place].heading)
            && unit_of_heading(columns.sheet, place).is_none()
    });
    let has_header = columns.sheet.header.is_some();
    if time.is_empty() && !labels.is_empty() && !has_hints {
        if numbers.first() == Some(&0)
            && columns.all[0].whole_numbers().is_some_and(|all| all.is_sorted())
        {
            let name = columns.likely_names(labels, &[]).first().map_or(labels[0], |&place| place);
            let offer = columns.offer().time(columns.term(0)).name(columns.term(name)).window();
            offers.insert(0, offer.when("if each row is one request"));
        } else if numbers.len() > 1 && are_alike && has_header {
            offers.push(
                columns.offer().time(Term::bare("header")).when("if each column is a time step"),
            );
        }
    }
    if !time.is_empty() && !has_hints {
        offers.extend(columns.log_offers(labels, numbers).into_iter().take(1));
    }
    if !columns.has_chosen_names() && (numbers.len() > 1 || labels.is_empty()) && are_alike {
        offers.push(columns.wide_offer("if each column is a file"));
    }
    let message = match numbers {
        [only] => format!("`{}` does not look like a rate of requests", columns.called(*only)),
        _ => format!("it is not clear which of {} holds the rates", columns.all_called(numbers)),
    };
    columns.refusal(message, None, offers)
}

pub fn repeated_times(columns: &Columns, labels: &[usize], numbers: &[usize]) -> Diagnostic {
    let mut offers = Vec::new();
    if labels.is_empty() {
        offers.extend(
            columns
                .rate_offers(labels, numbers)
                .into_iter()
                .filter(|offer| offer.contains("names"))
                .take(1),
        );
        offers.extend(columns.log_offers(labels, numbers).into_iter().take(1));
        offers.push(columns.wide_offer("if each row is a demand of its own"));
    } else {
        offers.push(columns.wide_offer("if each column is a file; rows of one time are added up"));
        offers.extend(columns.rate_offers(labels, numbers));
    }
    columns.refusal(
        "the table has several columns of numbers, and several rows for each time",
        None,
        offers,
    )
}

pub fn no_time(columns: &Columns) -> Diagnostic {
    Diagnostic::error("srr::bad_time", "a `window` needs times, and no column seems to hold any")
        .at(columns.sheet.source, columns.sheet.top.clone(), "these columns")
        .help(columns.offer().time(columns.term(0)).when("takes them from the first column"))
}

pub fn no_numbers(columns: &Columns) -> Diagnostic {
    let source = columns.sheet.source;
    Diagnostic::error("srr::no_demands", format!("`{}` has no series of rates", source.name))
        .at(source, columns.sheet.top.clone(), "none here")
        .help("give each file a column of numbers, with `,`, `;` or tabs between columns")
}

/// The error for a heading such as `video (MB/s)`, or for that unit below it.
pub fn unit_of_heading(sheet: &Sheet, place: usize) -> Option<Diagnostic> {
    let heading = &sheet.headings[place];
    let (unit, span) = match &heading.unit {
        Some(cell) => (
            Some(without_brackets(cell.text)).filter(|unit| Unit::parse(unit).is_none())?,
            cell.span(),
        ),
        None => (vocabulary::other_unit(&heading.name)?, heading.span.clone()),
    };
    Some(unknown_unit(unit).at(sheet.source, span, "the unit of this column"))
}

/// Where no column could be a rate, the unit is the fault, and no clause would help.
pub fn only_unknown_units(columns: &Columns, series: &[usize]) -> Option<Diagnostic> {
    let has_measure_names = series.iter().any(|&place| columns.all[place].hint >= RateHint::Value);
    series
        .iter()
        .find_map(|&place| unit_of_heading(columns.sheet, place))
        .filter(|_| !has_measure_names)
}
