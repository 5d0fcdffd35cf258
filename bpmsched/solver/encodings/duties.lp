% Separation and binding of duties.
%
% Reads    separate(R), bind(R), under(R,X,Side): X is one side of rule R,
%          concerns(R,X,N,P): it matters to R whether need N of X gets pool P

gets(R,X,P) :- concerns(R,X,N,P), uses(X,N,P,1).

% Separation: two sides share nobody.
side(R,Side,P) :- separate(R), under(R,X,Side), gets(R,X,P), not twice(R,X).
:- side(R,Side,P), side(R,Side',P), Side < Side'.

% An activity that is listed twice shares nobody with any other step under the rule.
twice(R,X) :- under(R,X,Side), under(R,X,Side'), Side < Side'.
:- separate(R), twice(R,X), gets(R,X,P), gets(R,X',P), X != X'.

% Binding: whoever one of them gets, all of them get.
bound(R,P) :- bind(R), gets(R,_,P).
:- bound(R,P), under(R,X,_), fire(X), not gets(R,X,P).
