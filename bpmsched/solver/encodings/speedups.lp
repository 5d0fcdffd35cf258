% Rules that change no optimum, but shorten the search. The encoding is complete without this file.
%
% Reads    cut(K,Size), cutLoad(S,K,Amount), twin(X,Y)

% The demand that only some pools can serve never exceeds their joint size.
capacity(cut(K),Size) :- cut(K,Size).
load(S,cut(K),0,Amount) :- cutLoad(S,K,Amount), active(S).

% Of two cases that nothing tells apart, the first goes first.
lag(start(X),0,start(Y)) :- twin(X,Y).
