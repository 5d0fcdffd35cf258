% The options of a step that every run has. They share their time points, so that the step's place in the
% flow is known before its option is. The options of other steps are just rival tasks.
%
% Reads    optionOf(X,S): S is the first option of X's step, shortest(S,D), ownWindow(X,First,Last),
%          budget(K,Spare): what is left of some stocks if each step takes its most frugal option,
%          waste(X,K,Amount): what X uses beyond that

lag(start(X),0,start(S)) :- optionOf(X,S), X != S.
lag(start(S),0,start(X)) :- optionOf(X,S), X != S.
lag(origin,First,start(X)) :- ownWindow(X,First,_), fire(X).
lag(start(X),-Last,origin) :- ownWindow(X,_,Last), fire(X).

% The step closes no sooner than its option ends.
lag(E,D,closing(S))        :- optionOf(X,S), fire(X), ends(X,E,D).
lag(start(S),D,closing(S)) :- shortest(S,D).

% The flow into and out of such a step.
lag(closing(S),0,start(T)) :- precedes(S,T), optionOf(S,S), optionOf(T,T).
lag(closing(S),0,start(Y)) :- precedes(S,Y), optionOf(S,S), fire(Y), not optionOf(Y,_).
lag(E,D,start(T))          :- precedes(X,T), optionOf(T,T), fire(X), not optionOf(X,_), ends(X,E,D).
lag(closing(S),0,finish(C)) :- last(S), optionOf(S,S), caseOf(S,C).

% The stocks must last to the end, whatever the order.
:- budget(K,Spare), #sum { Amount,X : waste(X,K,Amount), fire(X) } > Spare.
