name: leadingones
