//! Candidates whose slots are not the input's, one for one and in order.

use crate::directory::{assert_verdict, edit, judge};

const A: &str = "%a = alloca i32 ";
const B: &str = "%b = alloca i32 ";
const USES: &str = "store i32 1, ptr %a  store i32 2, ptr %b
                    call void @keep(ptr %a)  call void @keep(ptr %b)  call void @keep(ptr %a)
                    %v = load i32, ptr %a  ret i32 %v";

fn function(parts: &[&str]) -> String {
    format!("declare void @keep(ptr)  define i32 @f() {{ {} }}", parts.concat())
}

/// With other names, nothing but its uses says which slot is which.
fn renamed(parts: &[&str]) -> String {
    function(parts).replace('%', "%new.")
}

#[test]
fn a_dead_slot_may_go_before_one_of_its_type() {
    let rest = "store i32 1, ptr %p  call void @keep(ptr %p)  ret i32 0";
    let input = function(&[B, A, "%p = select i1 true, ptr %a, ptr %b ", rest]);
    let rest = edit(rest, "%p", "%a");
    assert_verdict(&judge(&input, &function(&[A, &rest])), "agrees");
    assert_verdict(&judge(&input, &renamed(&[A, &rest])), "unjudged");
    assert_verdict(&judge(&input, &function(&[A, &edit(&rest, "i32 1", "i32 3")])), "differs");
}

#[test]
fn slots_may_be_reordered() {
    let only_read = "%u = load volatile i32, ptr %a  %v = load volatile i32, ptr %b  ret i32 %v";
    let as_numbers = "%x = ptrtoint ptr %a to i32  %y = ptrtoint ptr %b to i32
                      %v = sub i32 %x, %y  ret i32 %v";
    for uses in [USES, only_read, as_numbers] {
        let input = function(&[A, B, uses]);
        assert_verdict(&judge(&input, &function(&[B, A, uses])), "agrees");
        assert_verdict(&judge(&input, &renamed(&[B, A, uses])), "unjudged");
    }
}

#[test]
fn a_slot_may_be_added_split_or_merged() {
    let input = function(&[A, B, USES]);
    let added = renamed(&["%c = alloca i32  store volatile i32 0, ptr %c ", A, B, USES]);
    assert_verdict(&judge(&input, &added), "unjudged");

    let pair = "%a = alloca [2 x i32]  %b = getelementptr i32, ptr %a, i32 1 ";
    let uses = "store volatile i32 1, ptr %a  store volatile i32 2, ptr %b
                %v = load i32, ptr %b  ret i32 %v";
    let (whole, parts) = (function(&[pair, uses]), function(&[A, B, uses]));
    assert_verdict(&judge(&whole, &parts), "unjudged");
    assert_verdict(&judge(&parts, &whole), "unjudged");
}

#[test]
fn a_slot_in_place_of_another_differs_once_both_are_known() {
    let input = function(&[A, B, USES]);
    for (old, new) in [("@keep(ptr %b)", "@keep(ptr %a)"), ("i32, ptr %a", "i32, ptr %b")] {
        assert_verdict(&judge(&input, &renamed(&[A, B, &edit(USES, old, new)])), "differs");
    }
}
