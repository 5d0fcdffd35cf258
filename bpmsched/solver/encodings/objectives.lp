% Objectives, each as a sum of penalties.
%
% Reads    measure(O,Point,From,Weight): each step that the point lies after From costs Weight,
%          rank(O,Priority), and penalty(O,Key,Amount) for what no plan can avoid

#minimize { Amount@Priority,O,Key : penalty(O,Key,Amount), rank(O,Priority) }.

% Asks for a plan that is no worse than `most` in one objective.
#program limit(objective,most).
:- #sum { Amount,Key : penalty(objective,Key,Amount) } > most.

#program base.
