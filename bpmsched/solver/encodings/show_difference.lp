% The plan: who does each task X. clingo-dl adds start(X), which counts in steps of timeStep(G).
%
% Reads    unit(P,R): pool P is resource R, named(X,A): X carries out activity A, optionName(X,O)

#show timeStep/1.
#show planned(X,A,B,I) : fire(X), named(X,A), task(X,_,B,I).
#show assigned(R,X) : uses(X,N,P,1), works(X,N), unit(P,R).
#show chosen(X,O) : fire(X), optionName(X,O).
