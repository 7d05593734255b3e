//! The page follows its reader: scrolling, links, source lines, the theme, and large functions.

use tempfile::TempDir;

use crate::browser::{Browser, current_step, is_in_sight, open, texts};
use crate::{area, exercise, text, write};

fn get_position(page: &mut Browser) -> String {
    texts(page, "#position").concat()
}

fn scroll_to_heading(page: &mut Browser, title: &str) {
    let heading =
        format!("[...document.querySelectorAll('h3')].find((it) => it.textContent == '{title}')");
    page.run_until(&format!("{heading}.scrollIntoView()"), "scroll");
}

#[test]
fn stepping_starts_at_the_table_that_the_reader_has_scrolled_to() {
    let page = &mut open(&exercise("nine-blocks"), "");
    for title in ["Placing φs", "Finding the frontiers", "Renaming"] {
        scroll_to_heading(page, title);
        assert_eq!(get_position(page), format!("Next: {title}"));
        page.press("ArrowRight");
        assert!(get_position(page).starts_with(&format!("{title}: step 1 of")));
        page.run_until("document.querySelector('main').scrollTop -= 30", "scroll");
        page.press("ArrowRight");
        assert!(get_position(page).starts_with(&format!("{title}: step 2 of")));
    }
}

#[test]
fn notes_wrap_at_any_width() {
    let mut page = Browser::start();
    for width in [320, 800, 1440] {
        page.resize_to_phone(width, 900);
        page.explain(&exercise("nine-blocks"), "");
        let overflows = page.each(".walk .box", "scrollWidth > it.clientWidth ? it.innerText : ''");
        assert!(overflows.len() > 4);
        assert_eq!(overflows.concat(), "", "at width {width}");
    }
}

#[test]
fn on_a_phone_the_caption_covers_no_block() {
    let mut page = Browser::start();
    for (width, height) in [(390, 720), (320, 568), (720, 390)] {
        page.resize_to_phone(width, height);
        page.explain(&exercise("nine-blocks"), "--passes to-ssa");
        page.click("[data-variable] dfn");
        for _ in 0..12 {
            page.press("Shift+ArrowRight");
            for selector in ["#cfg .current", "tr.current", "#selection"] {
                assert!(is_in_sight(&mut page, selector), "{selector} at {width}×{height}");
            }
        }
    }
}

#[test]
fn a_row_of_the_stages_links_to_its_stage() {
    let page = &mut open(&area(), "-O");
    let cell = "document.querySelector('.stages tbody tr:nth-child(2) td:last-child')";
    page.run_until(&format!("{cell}.click()"), "hashchange");
    assert!(is_in_sight(page, "#chapter-1-stage-2 h3"));
    page.reload();
    page.press("ArrowRight");
    assert_eq!(get_position(page), "2. Splitting slots: step 1 of 2");
}

#[test]
fn a_click_on_a_source_line_cycles_through_its_steps() {
    let page = &mut open(&area(), "-O");
    let lines = page.each("#source div", "textContent");
    let number = 1 + lines.iter().position(|line| line.contains("box.height > 4")).unwrap();
    let line = format!("#source [data-number='{number}']");
    page.click(&line);
    let count = page.each(".on-line", "id").len();
    let mut visited = vec![current_step(page)];
    for _ in 0..count {
        page.click(&line);
        assert_eq!(texts(page, "#source .current"), ["if (box.height > 4)"]);
        assert!(is_in_sight(page, "tr.current"));
        visited.push(current_step(page));
    }
    assert!(visited.contains(&"%cmp = 2 > 4".to_owned()), "{visited:?}");
    assert_eq!(visited[0], visited[count]);
    page.click("#source div");
    assert_eq!(texts(page, "#selection"), ["Line 1 has no step."]);
}

#[test]
fn the_theme_survives_a_reload() {
    let page = &mut open(&exercise("swap"), "");
    page.prefer_colours("light");
    page.click("#theme");
    page.reload();
    assert_eq!(page.evaluate("getComputedStyle(document.body).colorScheme"), "dark");
}

#[test]
fn a_large_page_is_compressed_and_keeps_its_source_as_text() {
    let directory = TempDir::new().unwrap();
    let branch = |index| format!("if (a[{index}] > x) x = g(x, y); else y += x;\n");
    let branches: String = (0..100).map(branch).collect();
    let source = format!(
        "int g(int, int); // <img src=x> φ\nint f(int *a, int x, int y) {{\n{branches}return x; }}"
    );
    let html = text(&write(&directory, "large.c", source), "-O --format html");
    assert!(html.len() < 1_000_000, "{} bytes", html.len());
    let mut page = Browser::start();
    page.open(&write(&directory, "large.html", html));
    assert_eq!(page.each("#source div", "textContent")[0], "int g(int, int); // <img src=x> φ");
    page.click("#source [data-number='102']");
    // The browser lays out a long table in the frame after it is scrolled into view.
    (0..2).for_each(|_| drop(page.evaluate("new Promise(requestAnimationFrame)")));
    assert!(is_in_sight(&mut page, "tr.current"));
    assert!(is_in_sight(&mut page, "#cfg .current"));
}
