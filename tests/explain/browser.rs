//! Headless Chromium, driven through its DevTools protocol over a pipe. It opens only a local file.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{text, write};

const TIMEOUT: Duration = Duration::from_secs(120);
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --remote-debugging-pipe \
    --window-size=1440,900";

pub struct Browser {
    process: Child,
    messages: Receiver<Value>,
    session: Option<String>,
    calls: u64,
    has_loaded: bool,
    /// The address of everything that the page has asked for.
    pub requests: Vec<String>,
    profile: TempDir,
}

impl Browser {
    /// Starts the program that `CHROMIUM` names, or else `chromium`.
    pub fn start() -> Self {
        let profile = TempDir::new().unwrap();
        // The protocol runs over descriptors 3 and 4.
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh"]);
        shell.arg(env::var_os("CHROMIUM").unwrap_or("chromium".into()));
        shell.args(FLAGS.split_whitespace());
        shell.arg(format!("--user-data-dir={}", profile.path().display()));
        // Chromium's sandbox refuses to run as root.
        shell.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
        let mut process = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();

        let (sender, messages) = mpsc::channel();
        let stream = BufReader::new(process.stdout.take().unwrap()).split(0);
        thread::spawn(move || {
            let mut parsed = stream.map_while(|bytes| serde_json::from_slice(&bytes.ok()?).ok());
            parsed.try_for_each(|message| sender.send(message))
        });
        let (session, calls, has_loaded, requests) = Default::default();
        let mut browser = Self { process, messages, session, calls, has_loaded, requests, profile };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        let attached = browser.call("Target.attachToTarget", attach);
        browser.session = attached["sessionId"].as_str().map(str::to_owned);
        for domain in ["Page", "Runtime", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    pub fn open(&mut self, page: &Path) {
        self.load("Page.navigate", json!({ "url": format!("file://{}", page.display()) }));
    }

    /// Returns once the page's script has started, which for a compressed page is after `load`.
    fn load(&mut self, method: &str, parameters: Value) {
        (self.has_loaded, self.requests) = Default::default();
        self.call(method, parameters);
        while !self.has_loaded {
            self.receive();
        }
        self.evaluate(
            "new Promise(function poll(done) {
                document.querySelector('#position').textContent ? done() : setTimeout(poll, 10, done) })",
        );
    }

    pub fn evaluate(&mut self, script: &str) -> Value {
        let answer = self.call(
            "Runtime.evaluate",
            json!({ "expression": script, "returnByValue": true, "awaitPromise": true }),
        );
        assert!(answer.get("exceptionDetails").is_none(), "{script}: {answer}");
        answer["result"]["value"].clone()
    }

    /// `property` of each element that matches `selector`.
    pub fn each(&mut self, selector: &str, property: &str) -> Vec<String> {
        let script =
            format!("[...document.querySelectorAll({})].map(it => it.{property})", json!(selector));
        serde_json::from_value(self.evaluate(&script)).unwrap()
    }

    /// Scrolls to the first element that matches `selector`, and clicks it with the mouse.
    pub fn click(&mut self, selector: &str) {
        let middle = self.evaluate(&format!(
            "{{ const it = document.querySelector({});
                it.scrollIntoView({{ block: 'center', inline: 'center' }});
                const box = it.getClientRects()[0];
                [box.x + box.width / 2, box.y + box.height / 2] }}",
            json!(selector)
        ));
        for kind in ["mousePressed", "mouseReleased"] {
            let event = json!({
                "type": kind, "x": middle[0], "y": middle[1], "button": "left", "clickCount": 1,
            });
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    /// `key` is a name such as `ArrowRight` or `Shift+ArrowRight`.
    pub fn press(&mut self, key: &str) {
        const SHIFT: u8 = 8;
        let (key, modifiers) = key.strip_prefix("Shift+").map_or((key, 0), |key| (key, SHIFT));
        for kind in ["keyDown", "keyUp"] {
            // Only its code makes Tab move the focus.
            let code = if key == "Tab" { 9 } else { 0 };
            let event = json!({ "type": kind, "key": key, "modifiers": modifiers, "windowsVirtualKeyCode": code });
            self.call("Input.dispatchKeyEvent", event);
        }
    }

    pub fn reload(&mut self) {
        self.load("Page.reload", json!({}));
    }

    /// Runs `script`, and waits for the `event` that it causes to be handled.
    pub fn run_until(&mut self, script: &str, event: &str) {
        self.evaluate(&format!(
            "new Promise((done) => {{
                addEventListener('{event}', () => setTimeout(done), {{ once: true, capture: true }});
                {script} }})"
        ));
    }

    pub fn resize_to_phone(&mut self, width: u32, height: u32) {
        let metrics =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": true });
        self.call("Emulation.setDeviceMetricsOverride", metrics);
    }

    /// Opens the page that `explain` writes for `file`.
    pub fn explain(&mut self, file: &Path, options: &str) {
        let name = format!("page{}.html", self.calls);
        self.open(&write(&self.profile, &name, text(file, &format!("{options} --format html"))));
    }

    pub fn prefer_colours(&mut self, scheme: &str) {
        let features = json!([{ "name": "prefers-color-scheme", "value": scheme }]);
        self.call("Emulation.setEmulatedMedia", json!({ "features": features }));
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            request["sessionId"] = json!(session);
        }
        let pipe = self.process.stdin.as_mut().unwrap();
        write!(pipe, "{request}\0").expect("Chromium is not running; is it installed?");
        loop {
            let message = self.receive();
            if message["id"] == self.calls {
                assert!(message.get("error").is_none(), "{method}: {message}");
                return message["result"].clone();
            }
        }
    }

    fn receive(&mut self) -> Value {
        let message = self.messages.recv_timeout(TIMEOUT);
        let message = message.expect("Chromium does not answer; is it installed?");
        match message["method"].as_str() {
            Some("Runtime.exceptionThrown") => panic!("the page's script failed: {message}"),
            Some("Page.loadEventFired") => self.has_loaded = !self.requests.is_empty(),
            Some("Network.requestWillBeSent") => {
                self.requests.extend(message["params"]["request"]["url"].as_str().map(Into::into));
            }
            _ => {}
        }
        message
    }
}

impl Drop for Browser {
    /// Chromium shuts down, helpers and all, when its pipe closes.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        while self.messages.recv_timeout(TIMEOUT).is_ok() {}
        // One that hangs must not hang the tests; one that has ended needs nothing more.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub fn open(file: &Path, options: &str) -> Browser {
    let mut browser = Browser::start();
    browser.explain(file, options);
    browser
}

pub fn blocks(page: &mut Browser, selector: &str) -> String {
    let mut blocks = page.each(selector, "dataset.block");
    blocks.sort();
    blocks.join(" ")
}

/// The text of each element that matches, with single spaces.
pub fn texts(page: &mut Browser, selector: &str) -> Vec<String> {
    page.each(selector, r"innerText.replace(/\s+/g, ' ').trim()")
}

pub fn current_step(page: &mut Browser) -> String {
    texts(page, "tr.current td:first-child").concat()
}

/// A function of the page's language: whether the user sees the middle of a selector's first match.
pub const IS_IN_SIGHT: &str = "((selector) => {
    const it = document.querySelector(selector), box = it.getBoundingClientRect();
    return it.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2)) })";

pub fn is_in_sight(page: &mut Browser, selector: &str) -> bool {
    page.evaluate(&format!("{IS_IN_SIGHT}({})", json!(selector))) == true
}
