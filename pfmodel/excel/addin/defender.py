"""Microsoft Defender's two rules that stop Excel from starting Python."""

from pfmodel.excel.addin.machine import Registry

RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Win32 API calls from Office macros",
}
_RULES = r"\Windows Defender Exploit Guard\ASR\Rules"
GROUP_POLICY = r"SOFTWARE\Policies\Microsoft\Windows Defender" + _RULES
INTUNE = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
LOCAL = r"SOFTWARE\Microsoft\Windows Defender" + _RULES
# Block, and warn, which blocks until the user allows it. 0 is off and 2 only audits.
_STOPS = ("1", "6")


def blocking(registry: Registry) -> list[str]:
    """The ids of the rules in force. A policy overrides the computer's own setting."""
    listed = str(registry.get(INTUNE, "ASRRules", shared=True) or "").lower()
    managed = dict(each.partition("=")[::2] for each in listed.split("|"))

    def state(rule: str) -> str | None:
        policy, local = (registry.get(key, rule, shared=True) for key in (GROUP_POLICY, LOCAL))
        states = (policy, managed.get(rule), local)
        return next((str(each).strip() for each in states if each is not None), None)

    return [rule for rule in RULES if state(rule) in _STOPS]
