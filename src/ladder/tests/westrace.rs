//! Westrace listings.

use super::{EXACT, doubts, program, refusal, run, run_from, try_with, warnings};

pub const SAMPLE: &str = r#"INSTALLATION "HALT"
CONFIGURATION CONTROL INFORMATION
  CREATED BY "Sécret Name"
END CONFIGURATION CONTROL
LADDER CONTENTS
  RUNG 7 IS VALID AND CONTAINS
    PURPOSE "a 6" pipe, says Sécret"
    NOTES "Sécret wrote:
    CELL (01,01) IS COIL ""GO"" WITH NO LINKS
    END OF THE NOTE
    and signed it Sécret"
    CELL (01,01) IS NORMALLY_OPEN "GO" WITH TOP BOTTOM LINKS
    CELL (01,02) IS COIL "5(A).JS" WITH LEFT LINKS
  END RUNG 7
  RUNG 8 IS VALID AND READONLY AND CONTAINS
    ORIGIN "Sécret"
    CELL (01,01) IS NORMALLY_OPEN "5(A).JR" WITH TOP BOTTOM LINKS
    CELL (01,02) IS COIL "LATE" WITH BOTTOM LEFT LINKS
    CELL (02,01) IS NORMALLY_OPEN "SPARE" WITH TOP LINKS
    CELL (02,02) IS EMPTY WITH TOP LEFT LINKS
  END RUNG 8
  RUNG 9 IS VALID AND CONTAINS
    CELL (01,01) IS END_CONTACT "END" WITH TOP LINKS
  END RUNG 9
  RESERVED TIMERS
    TIMER TRIGGER "BOOT" ACCESS = None
      OUTPUT "BOOTED" ACCESS = Read
      DURATION = -1.0s SETTING = FIXED
  END RESERVED TIMERS
  USER TIMERS
    TIMER 1 = TRIGGER "5(A).JS"	OUTPUT "5(A).JR"	DURATION = 2.0s
    TIMER 2 = TRIGGER "" OUTPUT "" DURATION = 0.0s
  END USER TIMERS
  FIELD TIMERS
    TIMER 1 = TRIGGER "GO" OUTPUT "FIELD" MINIMUM = 1.0s MAXIMUM = 1.0h
  END FIELD TIMERS
  TIME OF DAY TIMERS
  END TIME OF DAY TIMERS
  USER LATCHES
    LATCH 1 = "SPARE"
  END USER LATCHES
  SR LATCHES
    LATCH 1 = OUTPUT "HELD" SET "5(A).JS" RESET "STOP"
  END SR LATCHES
END LADDER
HOUSINGS
  READ WRITE PASSWORD = Sécret
  INPUT_STATE 1
    NAME = "GO"
  INPUT 2 = LONG "STOP" INITIAL STATE 0
END HOUSINGS
END "HALT"
AUTHENTICATION CODE Sécret
"#;

#[test]
fn each_reading_of_the_timer_update_is_a_run() {
    let program = program(SAMPLE);
    let under = |reading, coil| run_from(&program, &[reading], "GO,GO,GO,GO,,", coil);
    assert_eq!(["", "timers.early", "timers.late"].map(|r| under(r, "5(A).JR")), ["001100", "000110", "001100"]);
    assert_eq!(["", "timers.early", "timers.late"].map(|r| under(r, "LATE")), ["001100", "000110", "000110"]);
}

#[test]
fn either_side_of_a_latch_may_win() {
    let program = program(SAMPLE);
    assert_eq!(run(&program, "GO,,STOP,GO STOP,GO STOP HELD.set_wins", "HELD"), "11001");
    assert_eq!(run_from(&program, &["latches.early"], "GO,,STOP", "HELD"), "010");
}

#[test]
fn a_timer_of_unknown_length_is_never_exact() {
    let program = program(SAMPLE);
    assert_eq!(run(&program, "GO,GO,GO,GO FIELD.expires,", "FIELD"), "00010");
    assert_eq!(run(&program, "BOOT,BOOT,BOOT,BOOT BOOTED.expires", "BOOTED"), "0001");
}

#[test]
fn rungs_keep_their_numbers_and_places() {
    let program = program(SAMPLE);
    let rung = program.contacts()[1].rung.as_ref().unwrap();
    assert_eq!((rung.number.as_str(), rung.location.to_string().as_str()), ("8", "test:18:5"));
    assert_eq!(warnings(&program), ["contact-undriven SPARE"]);
}

#[test]
fn secrets_are_gone_whichever_line_is_lost() {
    let lines: Vec<&str> = SAMPLE.lines().collect();
    for lost in 0..=lines.len() {
        let kept: Vec<&str> = lines.iter().enumerate().filter(|(n, _)| *n != lost).map(|(_, line)| *line).collect();
        let shown = match try_with(&kept.join("\n"), &EXACT) {
            Ok(program) => program.source().text().to_owned() + &program.to_text(),
            Err(problems) => problems
                .0
                .iter()
                .flat_map(|p| &p.labels)
                .fold(problems.to_string(), |shown, label| shown + label.location.source.text()),
        };
        assert!(!shown.contains("cret"), "without line {lost}: {shown}");
    }
}

#[test]
fn nothing_is_skipped() {
    let changed = |from, to| SAMPLE.replace(from, to);
    let unknown = program(&changed("NORMALLY_OPEN \"SPARE\"", "PULSED \"SPARE\""));
    assert!(doubts(&unknown, "LATE").contains("PULSED") && doubts(&unknown, "HELD").is_empty());
    assert!(doubts(&program(&changed("7 IS VALID", "7 IS INVALID")), "LATE").contains("rung 7"));
    assert!(doubts(&program(&changed("2.0s", "2,0s")), "LATE").contains("not understood"));
    assert!(doubts(&program(&changed("2.0s", "2.0s MODE = OFF")), "LATE").contains("not understood"));
    assert!(doubts(&program(&changed("\"BOOTED\"", "\"5(A).JR\"")), "LATE").contains("not understood"));
    let lost = changed("    CELL (01,01) IS NORMALLY_OPEN \"GO\" WITH TOP BOTTOM LINKS\n", "");
    assert!(doubts(&program(&lost), "LATE").contains("missing"));
    let other = changed("END HOUSINGS", "SLOW TIMERS\nTIMER 1 = TRIGGER \"X\"\nOUTPUT \"SPARE\"\nEND SLOW TIMERS");
    assert!(doubts(&program(&other), "LATE").contains("not understood"));
    assert!(refusal(&changed("  END RUNG 7\n", "")).contains("END RUNG"));
    assert!(refusal(&changed("(02,02)", "(02,01)")).contains("two cells"));
    assert!(refusal(&changed("TOP LEFT LINKS", "RIGHT LINKS")).contains("expected `CELL"));
    assert!(refusal(&SAMPLE[..SAMPLE.find("HOUSINGS").unwrap()]).contains("incomplete"));
}

#[test]
fn an_output_keeps_its_initial_state_wherever_its_line_is_wrapped() {
    let words = ["OUTPUT 1 =", "LONG", "\"LATE\"", "INITIAL", "STATE", "1"];
    for at in 1..words.len() {
        let entry = format!("{}\n{}\nEND HOUSINGS", words[..at].join(" "), words[at..].join(" "));
        let program = program(&SAMPLE.replace("END HOUSINGS", &entry));
        assert_eq!(program[program.find("LATE").unwrap()].initial, Some(true), "{entry}");
    }
}
