//! Prints one kind of figure as ratios to the last compiler, in Markdown.

use crate::compiler::Compiler;
use crate::subject::{Group, Measured};

pub const C: &[Group] = &[Group::GeneralC, Group::NumericC];
pub const CXX: &[Group] = &[Group::Cxx];

/// The rows of geometric means.
const MEANS: [(&str, &[Group]); 7] = [
    ("general C", &[Group::GeneralC]),
    ("numeric C", &[Group::NumericC]),
    ("all C", C),
    ("C++", CXX),
    ("kernels in C", &[Group::KernelInC]),
    ("kernels in C++", &[Group::KernelInCxx]),
    ("all kernels", &[Group::KernelInC, Group::KernelInCxx]),
];

pub struct Table<'a> {
    pub title: &'a str,
    pub unit: &'a str,
    pub results: &'a [Measured],
    pub figures: fn(&Measured) -> &[f64],
}

impl Table<'_> {
    pub fn print(&self, compilers: &[Compiler]) {
        if self.results.is_empty() {
            return;
        }
        let names: Vec<String> = compilers.iter().map(|compiler| compiler.name()).collect();
        println!("\n| {} | {} |", self.title, names.join(" | "));
        println!("|---|{}", "--:|".repeat(compilers.len()));
        for result in self.results {
            let reference = *(self.figures)(result).last().unwrap();
            let digits = if reference < 100.0 { 2 } else { 0 };
            let last = format!("{reference:.digits$} {}", self.unit);
            print_row(&result.subject.name, &self.ratios(result), &last);
        }
        for (label, groups) in MEANS {
            if let Some(means) = self.means(groups) {
                print_row(&format!("**{label}**"), &means, "");
            }
        }
    }

    /// The geometric mean of each compiler's ratios. `None` unless each group was measured.
    pub fn means(&self, groups: &[Group]) -> Option<Vec<f64>> {
        let members = |group| self.results.iter().filter(move |row| row.subject.group == group);
        if groups.iter().any(|&group| members(group).next().is_none()) {
            return None;
        }
        let rows: Vec<Vec<f64>> =
            groups.iter().flat_map(|&group| members(group)).map(|row| self.ratios(row)).collect();
        let mean = |column: usize| {
            rows.iter().map(|row| row[column].powf(1.0 / rows.len() as f64)).product()
        };
        Some((0..rows[0].len()).map(mean).collect())
    }

    fn ratios(&self, result: &Measured) -> Vec<f64> {
        let figures = (self.figures)(result);
        figures.iter().map(|figure| figure / figures[figures.len() - 1]).collect()
    }
}

/// `last` stands in place of the reference's ratio to itself.
fn print_row(label: &str, ratios: &[f64], last: &str) {
    let cells = ratios[..ratios.len() - 1].iter().map(|ratio| format!(" {ratio:.2}× |"));
    println!("| {label} |{} {last} |", cells.collect::<String>());
}
