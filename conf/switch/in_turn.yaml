# The phases of `phases`, one after the other, whatever they find.
name: in_turn
chosen_by: in_turn
