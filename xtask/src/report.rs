//! Markdown tables, and the statistics that go into them.

use std::fmt;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A Markdown table whose columns line up in a terminal too.
pub struct Table(Vec<Vec<String>>);

impl Table {
    /// `header` holds the columns' names, with `|` between them.
    pub fn new(header: &str) -> Self {
        Self(vec![header.split('|').map(|name| name.trim().to_owned()).collect()])
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        let cells: Vec<_> = cells.into_iter().collect();
        assert_eq!(cells.len(), self.0[0].len(), "one cell a column");
        self.0.push(cells);
    }

    pub fn is_empty(&self) -> bool {
        self.0.len() == 1
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.0.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
        let rule: Vec<_> = (0..self.0[0].len()).map(|column| "-".repeat(width(column))).collect();
        for row in [&self.0[0], &rule].into_iter().chain(&self.0[1..]) {
            for (cell, dashes) in row.iter().zip(&rule) {
                write!(f, "| {cell:0$} ", dashes.len())?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

pub fn milliseconds(time: Duration) -> f64 {
    1000.0 * time.as_secs_f64()
}

/// A time or a ratio to about three digits.
pub fn figure(value: f64) -> String {
    let decimals = usize::from(value < 99.95) + usize::from(value < 9.995);
    format!("{value:.decimals$}")
}

/// `part` in percent of `whole`, or a dash if there is no whole.
pub fn percent(part: usize, whole: usize) -> String {
    match whole {
        0 => "-".to_owned(),
        _ => format!("{:.1}", 100.0 * part as f64 / whole as f64),
    }
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (count, sum) = values.into_iter().fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    sum / count
}

/// The least value that at least `share` of the values do not exceed. There must be one.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[((share * values.len() as f64).ceil() as usize).max(1) - 1]
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// A bar on standard error, shown only on a terminal. `counter` is an indicatif template.
pub fn progress(length: u64, counter: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{wide_bar}} {counter}, {{eta}} left"));
    ProgressBar::new(length).with_style(style.expect("the template is valid")).with_finish(ProgressFinish::AndClear)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_nearest_ranks() {
        let values = || (1..=1000).rev().map(f64::from);
        assert_eq!([median(values()), quantile(values(), 0.99), median([7.0])], [500.0, 990.0, 7.0]);
    }

    #[test]
    fn a_table_is_markdown() {
        let mut table = Table::new("stage | ms");
        table.row(["mesh".to_owned(), figure(12.345)]);
        assert_eq!(table.to_string(), "| stage | ms   |\n| ----- | ---- |\n| mesh  | 12.3 |\n");
    }
}
