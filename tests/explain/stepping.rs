//! Stepping through the page in a real browser: each algorithm, the address, the source, the
//! stages, and a phone.

use crate::browser::{Browser, IS_IN_SIGHT, blocks, current_step, is_in_sight, open, texts};
use crate::{area, exercise, textbook};

/// Clicks the first step whose text has `part`.
fn choose(page: &mut Browser, part: &str) {
    let rows = page.each("[data-kind]", "textContent");
    let index =
        rows.iter().position(|row| row.contains(part)).unwrap_or_else(|| panic!("no {part}"));
    page.evaluate(&format!("document.querySelectorAll('[data-kind]')[{index}].click()"));
}

fn position(page: &mut Browser) -> String {
    texts(page, "#position").concat()
}

fn drawn_phis(page: &mut Browser) -> String {
    let labels =
        page.each("#cfg .phis:not(:empty)", "parentNode.dataset.block + ' ' + it.textContent");
    labels.join(", ")
}

#[test]
fn next_leads_through_every_algorithm_and_each_phi_appears_when_it_is_placed() {
    let page = &mut open(&exercise("nine-blocks"), "--form semi-pruned --passes to-ssa,from-ssa");
    assert_eq!(drawn_phis(page), "");
    let titles = page.evaluate(
        "{ const [next, titles] = [document.querySelector('#next'), new Set()];
           while (!next.disabled) {
               next.click();
               titles.add(document.querySelector('#position').textContent.split(':')[0]);
           }
           [...titles].join(', ') }",
    );
    assert_eq!(
        titles,
        "Rounds of the iteration, Finding the frontiers, Rounds of liveness, Placing φs, Renaming, \
         Critical edges, Coalesced names, Copies"
    );
    assert!(texts(page, "[data-kind] td:last-child").iter().take(150).all(|note| !note.is_empty()));

    choose(page, "Dom(B7) = ");
    assert_eq!(texts(page, ".entry.changed"), ["Dom(B7) {B0, B1, B5, B7}"]);
    choose(page, "B7 → B3");
    assert_eq!(texts(page, ".entry.changed"), ["DF(B7) B3", "DF(B5) B3"]);
    assert_eq!((blocks(page, "#tree .open"), drawn_phis(page)), ("B3 B5 B7".into(), "".into()));

    choose(page, "take B5");
    assert_eq!(drawn_phis(page), "B1 φ a");
    page.press("ArrowRight");
    assert_eq!(current_step(page), "B3 ∈ DF(B5)");
    assert_eq!(drawn_phis(page), "B1 φ a, B3 φ a");
    assert_eq!(texts(page, ".entry"), ["worklist B3", "φs for a B1, B3"]);
    page.press("ArrowLeft");
    assert_eq!(drawn_phis(page), "B1 φ a");
    choose(page, "enter B0");
    assert_eq!(drawn_phis(page), "B1 φ a b c d i, B7 φ c d, B3 φ a b c d");

    choose(page, "i2 ← i1 + 1");
    assert_eq!(texts(page, "#source .current"), ["i ← i + 1"]);
    choose(page, "i1 ← i2");
    assert_eq!(page.each(".taken", "dataset.from + it.dataset.to"), ["B3B1"]);
}

#[test]
fn the_address_the_chapters_and_the_keyboard_lead_to_steps() {
    let page = &mut open(&textbook("nine-blocks"), "");
    page.click("[data-kind=enter][data-in=B5] td:first-child [data-block]");
    assert_eq!(
        (current_step(page), blocks(page, "#cfg .selected")),
        ("enter B5".into(), "B5".into())
    );
    page.press("ArrowRight");
    let later = position(page);
    page.reload();
    assert_eq!(position(page), later);
    assert!(is_in_sight(page, "tr.current"));
    page.run_until("history.back()", "popstate");
    assert_eq!(current_step(page), "enter B5");

    page.run_until("document.querySelector('nav a:nth-child(3)').click()", "hashchange");
    page.click("#next");
    assert!(position(page).starts_with("Numbering: step 1 of"));

    page.evaluate("document.querySelector('#chapter-0 [data-kind]').focus()");
    page.press("Tab");
    page.press("Enter");
    page.press("ArrowDown");
    assert_eq!(position(page), "Finding the frontiers: step 2 of 6");
    assert_eq!(page.evaluate("document.activeElement.matches('tr.current')"), true);

    page.explain(&textbook("three-scopes"), "--passes dbgvn");
    page.click(".comparison td + td span[data-value='%r2']");
    assert_eq!(texts(page, "#selection code"), ["%r2 = phi i32 [ %p0, %B2 ], [ %r1, %B7 ]"]);
    let marked = texts(page, ".comparison tbody tr:nth-child(4) mark");
    assert_eq!(marked, ["%r0", "%y0", "%p0", "%m0"]);

    page.explain(&area(), "-O");
    choose(page, "%box4..8");
    assert_eq!(texts(page, ".entry"), ["%box %box.at0, %box.at4"]);
    choose(page, "%cmp = 2 > 4");
    assert_eq!(texts(page, "#source .current"), ["if (box.height > 4)"]);
    assert_eq!(blocks(page, "#cfg .node"), "entry if.end if.end8 if.then if.then5");
    choose(page, "its code is speculated");
    assert_eq!(blocks(page, "#cfg .node"), "entry if.end if.end8 if.then5");
    let stages = page.each("#chapter-1 section:first-of-type tbody tr", "id").len();
    assert_eq!(page.each(".comparison", "id").len(), stages + 1);
}

#[test]
fn on_a_phone_the_row_its_state_and_its_line_stay_in_sight() {
    let mut page = Browser::start();
    for (width, height) in [(390, 720), (320, 568), (720, 390)] {
        page.resize_to_phone(width, height);
        page.explain(&exercise("nine-blocks"), "--passes to-ssa");
        let unseen = page.evaluate(&format!(
            "{{ const [next, unseen] = [document.querySelector('#next'), []];
                const parts = ['tr.current', '.state .changed:not(:has(~ .changed))', '#source .current', '#next'];
                while (!next.disabled) {{
                    next.click();
                    const shown = [...parts.filter((it) => document.querySelector(it)), '.walk:has(.current) h4'];
                    unseen.push(...shown.filter((it) => !{IS_IN_SIGHT}(it)).map((it) => it + location.hash));
                }}
                unseen.join() }}"
        ));
        assert_eq!(unseen, "", "at {width}×{height}");
        assert!(position(&mut page).starts_with("Renaming"));
        let size = "offsetWidth >= 44 && it.offsetHeight >= 44 ? 'fits' : it.outerHTML";
        assert!(page.each("#stepper button, nav a", size).iter().all(|it| it == "fits"));
        assert_eq!(page.evaluate("document.documentElement.scrollWidth"), width);
    }
}
