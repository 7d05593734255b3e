//! The HTML page, clicked and stepped through in a real browser.

use tempfile::TempDir;

use crate::browser::{Browser, blocks, current_step, is_in_sight, open, texts};
use crate::formats::AWKWARD_BLOCKS;
use crate::{area, diamonds, fixture, text, textbook, write};

#[test]
fn clicks_mark_dominance_and_uses() {
    let page = &mut open(&textbook("nine-blocks"), "--form semi-pruned");
    assert_eq!(page.requests.len(), 1, "the page needs nothing but itself");
    assert_eq!(
        (page.each("#cfg .edge", "id").len(), page.each("#tree .edge", "id").len()),
        (11, 8)
    );

    page.click("#cfg [data-block=B5]");
    for picture in ["#cfg", "#tree"] {
        assert_eq!(blocks(page, &format!("{picture} .dominated")), "B5 B6 B7 B8");
        assert_eq!(blocks(page, &format!("{picture} .frontier")), "B3");
    }
    assert_eq!(page.each(".to-frontier", "dataset.from"), ["B7"]);
    assert_eq!(
        texts(page, "#selection"),
        ["B5 dominates itself and B6, B7, B8. Its frontier is B3."]
    );
    page.click("main [data-block=B1]");
    assert_eq!(blocks(page, "#tree .selected.frontier"), "B1");

    page.click("[data-variable] dfn[data-value='%c.2']");
    assert_eq!(blocks(page, "#cfg .dominated"), "");
    let renaming = "#chapter-1 [data-kind] td:first-child";
    assert_eq!(texts(page, &format!("{renaming}:has(.definition)")), ["c5 = φ(c2, c6)"]);
    assert_eq!(
        texts(page, &format!("{renaming}:has(.use)")),
        ["c4 = φ(c3, c5)", "to B3: a4, b4, c5, d6"]
    );
    assert_eq!(texts(page, "#chapter-1 .comparison .definition"), ["%c.2"]);
    page.press("Escape");
    assert!(page.each(".definition, .use", "id").is_empty());

    let sides = page.each("#chapter-1 .comparison tbody tr:nth-child(9) td", "offsetTop + ''");
    assert!(sides.len() == 2 && sides[0] == sides[1], "before and after stand side by side");
    let changes = texts(page, "#chapter-1 .comparison tbody tr:nth-child(9) .changed");
    let starts: Vec<_> = changes.iter().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(starts, ["store", "%c.2", "%d.2"]);
}

#[test]
fn keys_and_buttons_step_through_renaming_and_numbering() {
    let page = &mut open(&textbook("eight-blocks"), "--form semi-pruned");
    page.click("[data-kind=enter] td:last-child");
    assert_eq!(current_step(page), "enter B0");
    page.click("#next");
    assert_eq!(current_step(page), "a0 = %a.in");
    (0..3).for_each(|_| page.press("Shift+ArrowRight"));
    (0..2).for_each(|_| page.press("ArrowRight"));
    assert_eq!(current_step(page), "b4 = φ(b3, b5)");
    assert_eq!(
        texts(page, ".stack")[..5],
        ["a 4 a0 a1 a2 a3", "b 5 b0 b1 b2 b4", "c 3 c0 c1", "d 3 d0 d1", "i 2 i0 i1"]
    );
    assert_eq!(blocks(page, "#tree .open"), "B0 B1 B7");
    assert_eq!(blocks(page, "#cfg .current"), "B7");
    page.press("ArrowLeft");
    assert_eq!(texts(page, ".stack")[1], "b 4 b0 b1 b2");
    page.click("#previous-block");
    page.click("#previous");
    assert_eq!(current_step(page), "leave B2");

    page.click("#chapter-1 [data-kind=leave]:last-child td:first-child");
    page.click("#next-block");
    assert!(texts(page, "#position")[0].starts_with("Numbering: step 1 of"));
    assert!(is_in_sight(page, "tr.current"));
}

#[test]
fn the_table_in_scope_follows_the_pass() {
    let page = &mut open(&textbook("three-scopes"), "--passes svn");
    page.click("[data-kind=enter][data-in=B6] td:last-child");
    assert_eq!(texts(page, ".entry span:last-child"), ["%m0", "%r1"]);
    page.press("ArrowRight");
    page.press("ArrowRight");
    assert_eq!(texts(page, ".entry span:last-child"), ["%m0", "%r1", "%e1"]);
    page.click("[data-kind=enter][data-in=B7] td:last-child");
    assert_eq!(texts(page, "#chapter-1 .state"), ["The table in scope Empty"]);
}

#[test]
fn stepping_shows_constants_falling_and_blocks_going() {
    let page = &mut open(&area(), "--passes split-slots,ssa-sccp,clean-cfg");
    page.click("#chapter-2 [data-kind] td:last-child");
    (0..2).for_each(|_| page.press("ArrowRight"));
    assert_eq!(current_step(page), "%box.at4.0 = φ(2, %n)");
    assert_eq!(texts(page, ".entry"), ["%cmp false", "%box.at4.0 2"]);
    assert_eq!(page.each(".taken", "dataset.to"), ["if.end"]);
    assert_eq!(blocks(page, "#cfg .open"), "entry if.end");

    page.click("#chapter-2 [data-goes] td:last-child");
    assert_eq!(blocks(page, "#cfg .gone"), "if.then");
    page.press("ArrowLeft");
    assert_eq!(blocks(page, "#cfg .gone"), "");
    page.click("#chapter-3 [data-kind]:last-child td:last-child");
    assert_eq!(blocks(page, "#tree .gone"), "if.end if.end8 if.then5");
    assert_eq!(blocks(page, "#final .node"), "entry");
    assert_eq!(texts(page, "#chapter-2 section:last-child .label.changed"), ["if.then:"]);
}

/// The lowest WCAG contrast of any text against the background behind it, and that of the page.
fn contrast_and_brightness(page: &mut Browser) -> (f64, f64) {
    let measured = page.evaluate(
        r"{
        const luminance = (colour) => colour.match(/[\d.]+/g).slice(0, 3)
            .map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4)
            .reduce((sum, part, index) => sum + part * [0.2126, 0.7152, 0.0722][index], 0);
        const behind = (it) => {
            const rect = it.tagName == 'text' && it.parentNode.querySelector('rect');
            if (rect) return getComputedStyle(rect).fill;
            const colour = getComputedStyle(it).backgroundColor;
            return colour.startsWith('rgba') ? behind(it.parentElement) : colour;
        };
        const ratios = [...document.querySelectorAll('text, p, a, td, th, span, dfn')].map((it) => {
            const ink = getComputedStyle(it)[it.tagName == 'text' ? 'fill' : 'color'];
            const [a, b] = [ink, behind(it)].map((colour) => luminance(colour) + 0.05);
            return Math.max(a / b, b / a);
        });
        [Math.min(...ratios), luminance(behind(document.body))] }",
    );
    (measured[0].as_f64().unwrap(), measured[1].as_f64().unwrap())
}

#[test]
fn awkward_names_stay_text_and_read_well_in_light_and_dark() {
    let page = &mut open(&fixture("names"), "");
    assert_eq!(page.evaluate("document.title"), "</title><i>f\"\\ · ssa-llvm explain");
    assert_eq!(page.each("#tree text", "textContent"), AWKWARD_BLOCKS);
    page.click(".comparison dfn[data-value*=img]");
    assert_eq!(texts(page, ".comparison .definition")[0], "%\"<img src=x>\"");
    page.click("#cfg .node:nth-of-type(2)");
    assert_eq!(blocks(page, "#cfg .frontier"), AWKWARD_BLOCKS[2]);
    page.click("[data-variable] td:first-child");
    assert_eq!(texts(page, ".stack"), ["</script><u>v 1 </script><u>v0"]);
    assert_eq!(page.each("b, i, u, img, [y='\"'], script", "tagName"), ["SCRIPT"]);
    assert_eq!(page.requests.len(), 1);

    for (scheme, is_light) in [("light", true), ("dark", false)] {
        page.prefer_colours(scheme);
        let (contrast, brightness) = contrast_and_brightness(page);
        assert!(contrast >= 4.5, "a contrast of {contrast} in {scheme}");
        assert_eq!(brightness > 0.5, is_light);
    }
    page.click("#theme");
    assert!(contrast_and_brightness(page).1 > 0.5);
}

#[test]
fn two_hundred_blocks_stay_whole_legible_and_in_sight() {
    let directory = TempDir::new().unwrap();
    let page = &mut open(&write(&directory, "large.ll", diamonds(100)), "");
    assert!(page.each(".omission", "id").is_empty());
    assert_eq!(page.each("#cfg .node", "id").len(), 201);
    let height = "document.querySelector('#cfg text').getBoundingClientRect().height";
    let legible = page.evaluate(height).as_f64().unwrap();
    assert!(legible >= 10.0, "names are {legible} pixels high");

    page.click("#cfg [data-block=join90]");
    assert_eq!(page.each("#tree .dominated", "id").len(), 21);
    assert!(is_in_sight(page, "#tree .selected"));
    page.click("[data-kind=enter][data-in=then40] td:last-child");
    page.press("ArrowRight");
    assert_eq!(current_step(page), "%new40 = x78 + %n");
    for selector in ["tr.current", "#cfg .current", "#tree .current"] {
        assert!(is_in_sight(page, selector), "{selector}");
    }

    page.click("[data-zoom='1.25']");
    assert!(page.evaluate(height).as_f64().unwrap() > legible);
    page.click("[data-whole]");
    let overflow = page.each(".canvas", "scrollHeight > it.clientHeight ? 'scrolls' : 'fits'");
    assert_eq!(overflow, ["fits", "scrolls"]);
}

/// Random edges, with loops of every length and blocks that nothing leads to.
fn tangle(blocks: usize, random: &mut fastrand::Rng) -> String {
    let mut ir = "define void @tangle(i1 %c) {\nentry:\nbr label %b0\n".to_owned();
    for block in 0..blocks {
        let [yes, no] = [(); 2].map(|()| random.usize(..blocks));
        ir += &format!("b{block}:\nbr i1 %c, label %b{yes}, label %b{no}\n");
    }
    ir + "}\n"
}

#[test]
fn every_edge_runs_from_its_source_to_its_target_inside_the_picture() {
    const FAULTY_EDGES: &str = "[...document.querySelectorAll('.edge')].filter((edge) => {
        const picture = edge.ownerSVGElement;
        const within = (length, element) => {
            const { x, y } = edge.getPointAtLength(length).matrixTransform(edge.getScreenCTM());
            const { left, right, top, bottom } = element.getBoundingClientRect();
            return x > left - 2 && x < right + 2 && y > top - 2 && y < bottom + 2;
        };
        const node = (name) => picture.querySelector(`[data-block=${name}]`);
        const end = edge.getTotalLength();
        return !(end > 10 && within(0, node(edge.dataset.from)) && within(end / 2, picture)
            && within(end, node(edge.dataset.to)));
    }).map((edge) => edge.outerHTML).join()";
    let (directory, mut page) = (TempDir::new().unwrap(), Browser::start());
    let mut random = fastrand::Rng::with_seed(7);
    for blocks in [1, 2, 3, 5, 8, 13, 21] {
        let file = write(&directory, "tangle.ll", tangle(blocks, &mut random));
        page.open(&write(&directory, &format!("{blocks}.html"), text(&file, "--format html")));
        assert!(page.each("#cfg .edge", "id").len() > blocks);
        assert_eq!(page.evaluate(FAULTY_EDGES), "", "{blocks} blocks");
    }
}
