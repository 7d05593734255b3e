//! The picture of build time against run time.

use std::error::Error;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::compiler::Compiler;

const OURS: RGBColor = RGBColor(200, 60, 20);
const THEIRS: RGBColor = RGBColor(60, 80, 110);

pub struct Panel {
    pub title: &'static str,
    /// Each compiler's build time and run time, against `clang -O2`.
    pub points: Vec<(Compiler, (f64, f64))>,
}

pub fn draw(panels: &[Panel], path: &Path) -> Result<(), Box<dyn Error>> {
    let page = SVGBackend::new(path, (460 * panels.len() as u32, 380)).into_drawing_area();
    page.fill(&WHITE)?;
    for (area, panel) in page.split_evenly((1, panels.len())).iter().zip(panels) {
        draw_panel(area, panel)?;
    }
    Ok(page.present()?)
}

fn draw_panel(area: &DrawingArea<SVGBackend, Shift>, panel: &Panel) -> Result<(), Box<dyn Error>> {
    let slowest = panel.points.iter().map(|(_, ratios)| ratios.1).fold(1.0, f64::max);
    let mut chart = (ChartBuilder::on(area).caption(panel.title, ("sans-serif", 20)))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(56)
        .build_cartesian_2d(0.0..1.2, 0.0..1.15 * slowest)?;
    let times = |ratio: &f64| format!("{ratio:.1}×");
    (chart.configure_mesh().max_light_lines(0).x_labels(7).y_labels(6))
        .bold_line_style(BLACK.mix(0.08))
        .label_style(("sans-serif", 16))
        .x_desc("build time, against clang -O2")
        .y_desc("run time, against clang -O2")
        .x_label_formatter(&times)
        .y_label_formatter(&times)
        .draw()?;
    chart.draw_series(panel.points.iter().map(|&(compiler, ratios)| {
        let colour = if compiler.is_ours() { &OURS } else { &THEIRS };
        // A compiler's two optimising levels lie close together, so their names go apart.
        let offset = match compiler {
            Compiler::OursO1 | Compiler::ClangO1 => (-64, -20),
            Compiler::OursO2 | Compiler::ClangO2 => (-24, 10),
            Compiler::OursO0 => (-24, 10),
            _ => (9, -16),
        };
        EmptyElement::at(ratios)
            + Circle::new((0, 0), 5, colour.filled())
            + Text::new(compiler.name(), offset, ("sans-serif", 17).into_font().color(colour))
    }))?;
    Ok(())
}
