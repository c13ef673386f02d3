"""Every key's help reads as whole sentences, as far as a program can tell."""
import re
import unittest

from harness import ProgramTest

# A sentence needs one of these finite verbs. Add yours if it is missing.
AUXILIARIES = "is are has have may must can cannot does do will".split()
VERBS = """
    act adapt add allow apply become begin belong bound call carry change choose come compute
    contain control convert count cover cut decide define depend describe divide drift drive end
    enter erode expand fill find fit fix flow follow get give go grow hold include interpolate
    join keep lead leave let lie limit list live lose make map mark mean measure meet move
    multiply name need override pass pick place point prescribe produce put reach read recede
    refine remain remove repeat replace report reshape rest run say scale see select separate
    set share shift show shrink sit slide smooth solve span stand start stay stop supply take
    tell tend trace try turn use vary wear write
    """.split()
FINITE = {*AUXILIARIES, *VERBS, *(verb + "s" for verb in VERBS),
          *(re.sub("y$", "i", verb) + "es" for verb in VERBS)}
# The main clause must come before any of these.
SUBORDINATE = r"\b(?:that|which|whose|whether|such as|as in)\b"
NO_SUBJECTS = "of or and like such so from to between".split()
# These may come before the subject, in a phrase of their own.
OPENERS = "with without if in on for after under by at where when unless otherwise".split()
COMMANDS = "give set use write leave".split()


def faults(text):
    """Returns the sentences of a help text that are fragments."""
    def is_whole(sentence):
        if not re.fullmatch(r"[A-Z].*\.", sentence):
            return False
        # A word after an article is no verb, as "run" in "the run".
        sentence = re.sub(r"\b(the|an?) \w+", r"\1 noun", sentence.lower())
        words = re.findall(r"[\w']+", sentence)
        if words[0] in OPENERS:
            phrase, comma, clause = sentence.partition(", ")
            words = words[2:] if not comma or words[0] == "with" else clause.split()
            return bool(words) and (words[0] in COMMANDS or not FINITE.isdisjoint(words[1:]))
        # A relative clause may belong to the subject, and then has a verb of its own.
        before, *rest = re.split(SUBORDINATE, " ".join(words[1:]), 1)
        has_verb = (not FINITE.isdisjoint(before.split()) or
                    sum(word in FINITE for word in " ".join(rest).split()) > 1)
        return words[0] in COMMANDS or (has_verb and words[0] not in {*NO_SUBJECTS, *FINITE})

    plain = re.sub(r"(?<!\w)'[^']*'", "example", text).replace(", such as example,", "")
    return [sentence for sentence in re.split(r"(?<=\.) ", plain) if not is_whole(sentence)]


class Help(ProgramTest):
    def test_fragments_are_caught(self):
        for text in ["", "Of the domain.", "The middle of the shape.", "The point that stays.",
                     "The run ends here. 0: never.", "Negative inside the domain.",
                     "'a: 1' names cells.", "The time at which the run ends.", "The box is large",
                     "Writes what the solver has found.",
                     "Of the circle that stays and does not turn.",
                     "In seconds, such as 60.", "A formula for the length of edges."]:
            self.assertTrue(faults(text), text)

    def test_every_key_has_whole_sentences(self):
        # Some keys exist only in 3D, or with a variable.
        listing = self.call("parameters", self.write(
            "all.prm", "set Dimension = 3\nset Variables = c\n")).stdout.split("-\n", 1)[1]
        keys = re.findall(r"((?:^ *#.*\n)*) *set ([^=]*?) *=", listing, re.MULTILINE)
        self.assertGreater(len(keys), 100)
        texts = [(key, " ".join(text.replace("#", "").split())) for text, key in keys]
        self.assertEqual([(key, faults(text)) for key, text in texts if faults(text)], [])


if __name__ == "__main__":
    unittest.main()
